import { Button } from "@mantine/core";
import { type ReactElement, Suspense } from "react";
import { Link, Navigate, Outlet, Route, Routes, useLocation } from "react-router";
import { useInfo } from "../catalog/hooks.ts";
import { CrashBoundary } from "./CrashBoundary.tsx";
import { hasGateway } from "./hosting.ts";
import { lazyComponent } from "./lazy-component.ts";
import { Loading, Page } from "./Page.tsx";

const SessionEnded = lazyComponent(() => import("../account/SessionEnded.tsx"), "SessionEnded");

/**
 * Sends a visitor with no session to the sign-in page, which returns to the link that was opened. Someone whose session
 * ends on a page stays there.
 */
function SignInGuard(): ReactElement {
  const info = useInfo();
  const { pathname, search, hash } = useLocation();
  if (info?.mode !== "team" || info.user) {
    return (
      <>
        <Outlet />
        <Suspense>{info?.sessionEnded && <SessionEnded />}</Suspense>
      </>
    );
  }
  return <Navigate replace to={`/sign-in?${new URLSearchParams({ next: pathname + search + hash })}`} />;
}

function NotFound(): ReactElement {
  const { pathname } = useLocation();
  return (
    <Page title="No such page" description={`Nothing is at ${pathname}.`} width={640}>
      <Button component={Link} to="/" w="fit-content">
        Go to the sources
      </Button>
    </Page>
  );
}

const HomePage = lazyComponent(() => import("../home/HomePage.tsx"), "HomePage");
const WizardPage = lazyComponent(() => import("../wizard/WizardPage.tsx"), "WizardPage");
const ConnectionsPage = lazyComponent(() => import("../connections/ConnectionsPage.tsx"), "ConnectionsPage");
const ConnectionPage = lazyComponent(() => import("../connections/ConnectionPage.tsx"), "ConnectionPage");
const ExplorerPage = lazyComponent(() => import("../explorer/ExplorerPage.tsx"), "ExplorerPage");
const ViewLinkPage = lazyComponent(() => import("../views/ViewLinkPage.tsx"), "ViewLinkPage");
const SnapshotPage = lazyComponent(() => import("../snapshots/SnapshotPage.tsx"), "SnapshotPage");
const SnapshotsPage = lazyComponent(() => import("../snapshots/SnapshotsPage.tsx"), "SnapshotsPage");
const AlertsPage = lazyComponent(() => import("../alerts/AlertsPage.tsx"), "AlertsPage");
const AdminPage = lazyComponent(() => import("../admin/AdminPage.tsx"), "AdminPage");
const AccountPage = lazyComponent(() => import("../account/AccountPage.tsx"), "AccountPage");
const SignInPage = lazyComponent(() => import("../account/SignInPage.tsx"), "SignInPage");
const SetupPage = lazyComponent(() => import("../account/SetupPage.tsx"), "SetupPage");

/** Past this, a slow network gets the spinner rather than a blank page. */
const MAX_BLANK_MS = 700;

/**
 * Fetches what a link to the explorer needs, ahead of the first render. Suspense would hold its fallback for 300 ms,
 * and nothing would be asked of the gateway or the engine until then.
 */
export async function prepareFirstRoute(): Promise<void> {
  if (!/\/explore(?:\?|$)/.test(hasGateway ? location.pathname : location.hash)) return;
  // Importing this starts the worker.
  import("../engine/client.ts").catch(() => undefined);
  await Promise.race([ExplorerPage.preload(), new Promise((resolve) => setTimeout(resolve, MAX_BLANK_MS))]);
}

export function AppRoutes(): ReactElement {
  return (
    <CrashBoundary route={useLocation().pathname}>
      <Suspense fallback={<Loading />}>
        <Routes>
          <Route element={<SignInGuard />}>
            <Route index element={<HomePage />} />
            <Route path="sources/new" element={<WizardPage />} />
            <Route path="sources/:slug/edit" element={<WizardPage />} />
            <Route path="sources/:slug/explore" element={<ExplorerPage />} />
            <Route path="v/:view" element={<ViewLinkPage />} />
            <Route path="snapshots/:id" element={<SnapshotPage />} />
            {hasGateway && (
              <>
                <Route path="connections" element={<ConnectionsPage />} />
                <Route path="connections/new" element={<ConnectionPage />} />
                <Route path="connections/:name/edit" element={<ConnectionPage />} />
                <Route path="snapshots" element={<SnapshotsPage />} />
                <Route path="alerts/*" element={<AlertsPage />} />
                <Route path="admin/*" element={<AdminPage />} />
                <Route path="account" element={<AccountPage />} />
              </>
            )}
          </Route>
          {hasGateway && (
            <>
              <Route path="sign-in" element={<SignInPage />} />
              <Route path="setup" element={<SetupPage />} />
            </>
          )}
          {/* Addresses that Telescope's users have bookmarked. */}
          <Route path="logs" element={<Navigate replace to="/" />} />
          <Route path="sources" element={<Navigate replace to="/" />} />
          <Route path="sources/:slug" element={<Navigate replace to="explore" />} />
          <Route path="*" element={<NotFound />} />
        </Routes>
      </Suspense>
    </CrashBoundary>
  );
}
