import { type ReactElement, Suspense } from "react";
import { Navigate, Route, Routes, useLocation } from "react-router";
import { CrashBoundary } from "./CrashBoundary.tsx";
import { hasGateway } from "./hosting.ts";
import { landed } from "./landed.tsx";
import { NotFound } from "./NotFound.tsx";
import { Loading } from "./Page.tsx";
import { SignInGuard } from "./SignInGuard.tsx";

const HomePage = landed("home/HomePage");
const WizardPage = landed("wizard/WizardPage");
const ConnectionsPage = landed("connections/ConnectionsPage");
const ConnectionPage = landed("connections/ConnectionPage");
const ExplorerPage = landed("explorer/ExplorerPage");
const ViewLinkPage = landed("views/ViewLinkPage");
const SnapshotPage = landed("snapshots/SnapshotPage");
const AdminPage = landed("admin/AdminPage");
const AccountPage = landed("account/AccountPage");
const SignInPage = landed("account/SignInPage");
const SetupPage = landed("account/SetupPage");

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
