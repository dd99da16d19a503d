import type { Route } from "./route.ts";
import { accountRoutes } from "./routes/account.ts";
import { alertRoutes } from "./routes/alerts.ts";
import { auditRoutes } from "./routes/audit.ts";
import { connectionRoutes } from "./routes/connections.ts";
import { destinationRoutes } from "./routes/destinations.ts";
import { grantRoutes } from "./routes/grants.ts";
import { groupRoutes } from "./routes/groups.ts";
import { logRoutes } from "./routes/logs.ts";
import { questionRoutes } from "./routes/questions.ts";
import { signInRoutes } from "./routes/sign-in.ts";
import { snapshotRoutes } from "./routes/snapshots.ts";
import { sourceRoutes } from "./routes/sources.ts";
import { statusRoutes } from "./routes/status.ts";
import { userRoutes } from "./routes/users.ts";
import { viewRoutes } from "./routes/views.ts";

/** Every route, under the heading that the API reference gives it. */
export const ROUTE_GROUPS: Record<string, Route[]> = {
  Status: statusRoutes,
  Sources: sourceRoutes,
  Logs: logRoutes,
  Questions: questionRoutes,
  Connections: connectionRoutes,
  Views: viewRoutes,
  Snapshots: snapshotRoutes,
  Alerts: [...alertRoutes, ...destinationRoutes],
  "Sign-in": signInRoutes,
  Account: accountRoutes,
  Users: userRoutes,
  Groups: groupRoutes,
  Roles: grantRoutes,
  Audit: auditRoutes,
};

export const ROUTES: Route[] = Object.values(ROUTE_GROUPS).flat();
