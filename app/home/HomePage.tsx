import { type ReactElement, Suspense, useEffect } from "react";
import { hasGateway } from "../shell/hosting.ts";
import { lazyComponent } from "../shell/lazy-component.ts";
import { Page } from "../shell/Page.tsx";
import { CatalogNav } from "./CatalogNav.tsx";
import { SourceList } from "./SourceList.tsx";
import { WaysIn } from "./WaysIn.tsx";

const StaticHostNote = lazyComponent(() => import("./StaticHostNote.tsx"), "StaticHostNote");

/** Nearly every visit goes on to the explorer, so its code, worker and font load while the visitor chooses. */
async function preloadExplorer(): Promise<void> {
  await Promise.all([import("../explorer/ExplorerPage.tsx"), document.fonts.load('1em "JetBrains Mono Variable"')]);
  await (await import("../explorer/chart/canvas.tsx")).rehearse();
  await import("../editors/codemirror/create-editor.ts");
}

export function HomePage(): ReactElement {
  useEffect(() => {
    preloadExplorer().catch(() => undefined);
  }, []);
  return (
    <Page
      title="Open your logs"
      description="Search, chart and follow them, with the right severity and no set-up."
      header={<CatalogNav current="Sources" />}
    >
      <WaysIn />
      <SourceList />
      <Suspense>{!hasGateway && <StaticHostNote />}</Suspense>
    </Page>
  );
}
