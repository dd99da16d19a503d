import "../src-worker/model/no-eval.ts";
import "@fontsource-variable/inter/wght.css";
import "@fontsource-variable/jetbrains-mono/wght.css";
import "@mantine/core/styles.css";
import "@mantine/notifications/styles.css";
import "./shell/global.css";
import { createRoot } from "react-dom/client";
import { App } from "./shell/App.tsx";
import { prepareFirstRoute } from "./shell/AppRoutes.tsx";

const root = document.getElementById("root");
if (!root) throw new Error("index.html has no #root element");
void prepareFirstRoute().then(() => createRoot(root).render(<App />));
