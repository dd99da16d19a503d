import { Button, Popover, Text } from "@mantine/core";
import { IconChevronDown, IconStack2 } from "@tabler/icons-react";
import { type ReactElement, Suspense, useRef, useState } from "react";
import type { SourceRecord } from "../../server/contract/records.ts";
import type { ScopeChoice } from "../../src-worker/model/feed.ts";
import { can, descriptorOf } from "../../src-worker/model/kinds/kinds.ts";
import { readsLocalFiles } from "../catalog/inputs.ts";
import { describeScope } from "../kinds/kinds.ts";
import { lazyComponent } from "../shell/lazy-component.ts";
import { Loading } from "../shell/Page.tsx";
import { LocalFilesMenu } from "./LocalFilesMenu.tsx";

const ScopePanel = lazyComponent(() => import("./ScopePanel.tsx"), "ScopePanel");

interface Props {
  record: SourceRecord;
  value: ScopeChoice;
  onChange(next: ScopeChoice): void;
}

/** Narrows a source to some of its containers, pods or files. Ticks apply together, since each change reads again. */
export function ScopePicker({ record, value, onChange }: Props): ReactElement | null {
  const [pending, setPending] = useState<ScopeChoice | null>(null);
  const button = useRef<HTMLButtonElement>(null);
  const { kind } = record.source;
  if (readsLocalFiles(record)) return <LocalFilesMenu slug={record.slug} />;
  const { scopeLevels } = descriptorOf(record.source);
  if (scopeLevels.length === 0) return null;

  const apply = (): void => {
    if (pending && pending !== value) onChange(pending);
    setPending(null);
  };
  const summary = describeScope(kind, value);
  return (
    <Popover
      opened={pending !== null}
      onDismiss={apply}
      closeOnEscape={false}
      position="bottom-start"
      width={scopeLevels.length > 1 || can(record.source, "merges") ? 640 : 500}
      trapFocus
    >
      <Popover.Target>
        <Button
          ref={button}
          variant="default"
          maw={240}
          aria-label={`Scope: ${summary}`}
          leftSection={<IconStack2 size={15} />}
          rightSection={<IconChevronDown size={14} />}
          onClick={() => (pending ? apply() : setPending(value))}
        >
          <Text span inherit truncate lh="normal">
            {summary}
          </Text>
        </Button>
      </Popover.Target>
      <Popover.Dropdown
        p="sm"
        onKeyDown={(event) => {
          if (event.key !== "Escape") return;
          event.stopPropagation();
          setPending(null);
          button.current?.focus();
        }}
      >
        <Suspense fallback={<Loading />}>
          <ScopePanel
            record={record}
            value={pending ?? value}
            onChange={setPending}
            onApply={() => {
              apply();
              button.current?.focus();
            }}
          />
        </Suspense>
      </Popover.Dropdown>
    </Popover>
  );
}
