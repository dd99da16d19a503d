import { Radio, SimpleGrid } from "@mantine/core";
import type { ReactElement } from "react";
import { can, descriptorOf, type SourceKind } from "../../../src-worker/model/kinds/kinds.ts";
import { KINDS } from "../../kinds/kinds.ts";
import { hasGateway } from "../../shell/hosting.ts";
import classes from "./KindPicker.module.css";

const MAX_ABREAST = 4;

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
      <SimpleGrid cols={{ base: 2, sm: Math.min(kinds.length, MAX_ABREAST) }} spacing="xs">
        {kinds.map((kind) => {
          const { Icon, summary } = KINDS[kind];
          const needsGateway = !hasGateway && !can({ kind }, "opensLocalFiles") && !can({ kind }, "connectsDirectly");
          return (
            <Radio.Card
              key={kind}
              value={kind}
              className={classes.kind}
              disabled={(locked && kind !== value) || needsGateway}
            >
              <Icon size={18} stroke={1.6} />
              <strong>{descriptorOf({ kind }).label}</strong>
              <span>{needsGateway ? "Needs the gateway" : summary}</span>
            </Radio.Card>
          );
        })}
      </SimpleGrid>
    </Radio.Group>
  );
}
