import { Combobox, useCombobox } from "@mantine/core";
import { cloneElement, type ReactElement, useEffect, useId, useState } from "react";
import type { FieldInfo } from "../../src-worker/engine/api.ts";
import { faultOf } from "../../src-worker/language/faults.ts";
import { parseField } from "../../src-worker/language/parse-fields.ts";
import shared from "./shared.module.css";
import { useFieldInfos } from "./state/use-field-infos.ts";

interface Props {
  /** The button that opens the list. */
  children: ReactElement<{ onClick?: () => void }>;
  offers?(field: FieldInfo): boolean;
  /** The label of a choice of no field, which is picked as empty text. */
  none?: string;
  numbersFirst?: boolean;
  onPick(field: string): void;
  /** With this, the list is open from the start, and says so when it closes. */
  onDone?(): void;
}

const MAX_OPTIONS = 100;

function isField(text: string): boolean {
  return !faultOf(() => parseField(text));
}

function Options({
  typed,
  offers,
  none,
  numbersFirst,
}: Pick<Props, "offers" | "none" | "numbersFirst"> & { typed: string }): ReactElement {
  const { data } = useFieldInfos();
  const names = (data ?? [])
    .filter((field) => (offers?.(field) ?? true) && field.name.toLowerCase().includes(typed.toLowerCase()))
    .toSorted((a, b) => (numbersFirst ? Number(b.type === "number") - Number(a.type === "number") : 0))
    .slice(0, MAX_OPTIONS)
    .map(({ name }) => name);
  // The fields come from a sample, so any other that is typed out is on offer too.
  if (typed && !names.includes(typed) && isField(typed)) names.push(typed);
  return (
    <>
      {none && !typed && <Combobox.Option value="">{none}</Combobox.Option>}
      {names.map((name) => (
        <Combobox.Option key={name} value={name} className={`${shared.mono} ${shared.clipped}`}>
          {name}
        </Combobox.Option>
      ))}
      {names.length === 0 && <Combobox.Empty>{data ? "No such field" : "Looking for fields…"}</Combobox.Empty>}
    </>
  );
}

/** A searchable list of the fields found in the matches. */
export function FieldPicker({ children, offers, none, numbersFirst, onPick, onDone }: Props): ReactElement {
  const [search, setSearch] = useState("");
  const listId = useId();
  const typed = search.trim();
  const combobox = useCombobox({
    onDropdownOpen: () => combobox.focusSearchInput(),
    onDropdownClose: (cause) => {
      setSearch("");
      combobox.resetSelectedOption();
      if (cause === "keyboard") combobox.focusTarget();
      onDone?.();
    },
  });
  useEffect(() => void (onDone && combobox.openDropdown()), []);
  function pick(field: string): void {
    combobox.closeDropdown("keyboard");
    onPick(field);
  }
  return (
    <Combobox store={combobox} size="xs" width={280} shadow="md" keepMounted={false} onOptionSubmit={pick}>
      <Combobox.Target withAriaAttributes={false} withKeyboardNavigation={false}>
        {cloneElement(children, { onClick: () => combobox.toggleDropdown() })}
      </Combobox.Target>
      <Combobox.Dropdown>
        <Combobox.Search
          role="combobox"
          aria-expanded
          aria-controls={listId}
          aria-label="Find a field"
          placeholder="Find a field"
          value={search}
          onChange={(event) => {
            setSearch(event.currentTarget.value);
            combobox.resetSelectedOption();
          }}
          onKeyDown={({ key }) => {
            if (key === "Tab") combobox.closeDropdown("keyboard");
            if (key === "Enter" && combobox.getSelectedOptionIndex() < 0 && isField(typed)) pick(typed);
          }}
        />
        <Combobox.Options id={listId} aria-label="Fields found" mah={320} style={{ overflowY: "auto" }}>
          <Options typed={typed} offers={offers} none={none} numbersFirst={numbersFirst} />
        </Combobox.Options>
      </Combobox.Dropdown>
    </Combobox>
  );
}
