import { Radio, SimpleGrid } from "@mantine/core";
import type { ReactElement } from "react";
import type { SourceKind } from "../../../src-worker/model/source/source.ts";
import { KINDS } from "../../catalog/kinds.ts";
import { hasGateway } from "../../shell/hosting.ts";
import classes from "./KindPicker.module.css";

interface Props<Kind> {
  kinds: readonly Kind[];
  value: Kind;
  onChange(kind: NoInfer<Kind>): void;
  /** What is saved keeps its kind. */
  locked: boolean;
}

export function KindPicker<Kind extends SourceKind>({ kinds, value, onChange, locked }: Props<Kind>): ReactElement {
  return (
    <Radio.Group aria-label="Kind" value={value} onChange={(kind) => onChange(kind as Kind)}>
      <SimpleGrid cols={kinds.length} spacing="xs">
        {kinds.map((kind) => {
          const { Icon, label, summary } = KINDS[kind];
          const needsGateway = !hasGateway && (kind === "docker" || kind === "kubernetes");
          return (
            <Radio.Card
              key={kind}
              value={kind}
              className={classes.kind}
              disabled={(locked && kind !== value) || needsGateway}
            >
              <Icon size={22} stroke={1.6} />
              <strong>{label}</strong>
              <span>{needsGateway ? "Needs the gateway" : summary}</span>
            </Radio.Card>
          );
        })}
      </SimpleGrid>
    </Radio.Group>
  );
}
