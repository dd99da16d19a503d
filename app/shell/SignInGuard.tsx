import type { ReactElement } from "react";
import { Navigate, Outlet, useLocation } from "react-router";
import { useInfo } from "../catalog/hooks.ts";

/** Sends a visitor with no session to the sign-in page, which returns to the link that was opened. */
export function SignInGuard(): ReactElement {
  const info = useInfo();
  const { pathname, search, hash } = useLocation();
  if (info?.mode !== "team" || info.user) return <Outlet />;
  return <Navigate replace to={`/sign-in?${new URLSearchParams({ next: pathname + search + hash })}`} />;
}
