import { type ReactElement, Suspense } from "react";
import { Navigate, Outlet, useLocation } from "react-router";
import { useInfo } from "../catalog/hooks.ts";
import { lazyComponent } from "./lazy-component.ts";

const SessionEnded = lazyComponent(() => import("../account/SessionEnded.tsx"), "SessionEnded");

/**
 * Sends a visitor with no session to the sign-in page, which returns to the link that was opened. Someone whose session
 * ends on a page stays there.
 */
export function SignInGuard(): ReactElement {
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
