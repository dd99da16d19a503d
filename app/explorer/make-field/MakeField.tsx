import { Button, Group, Stack, Text, TextInput } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { IconBraces } from "@tabler/icons-react";
import { type FormEvent, type ReactElement, useCallback, useState } from "react";
import type { Facet, View } from "../../../src-worker/engine/api.ts";
import { addRowStage } from "../../../src-worker/language/edit-query.ts";
import { faultOf } from "../../../src-worker/language/faults.ts";
import { printPath } from "../../../src-worker/language/print.ts";
import { parsePlan } from "../../../src-worker/language/stages/parse-plan.ts";
import { quote } from "../../../src-worker/language/strings.ts";
import { countOf } from "../../../src-worker/model/count-of.ts";
import { UserError } from "../../../src-worker/model/errors.ts";
import { engine } from "../../engine/client.ts";
import { ErrorNotice } from "../../shell/ErrorNotice.tsx";
import { Loading } from "../../shell/Page.tsx";
import { Dialog } from "../dialogs/Dialog.tsx";
import { formatCount } from "../numbers.ts";
import shared from "../shared.module.css";
import { useColumns, useExplorerStore, useSetting } from "../state/context.ts";
import { useAnswer } from "../state/use-answer.ts";
import type { SelectedText } from "./SelectionOffer.tsx";
import { locate, suggestName, type Template, templateFor } from "./template.ts";

const NAME = /^[\p{L}_][\p{L}\p{N}_]*$/u;
const PREVIEW_VALUES = 6;
const TYPING_MS = 200;
/** A live tail need not move the preview. */
const PREVIEW_REST_MS = 10_000;
const OFFER_SIZE = { width: 170, height: 30 };

interface Proposal {
  /** The field to parse. */
  field: string;
  name: string;
  template: Template;
}

/** A row shows its message without the escapes that the line may have, so the piece may be only in the message. */
async function propose({ ref, field, piece, lead }: SelectedText, view: View, signal: AbortSignal): Promise<Proposal> {
  const fields = [field, "parsed.msg"];
  const request = { ref, before: 0, after: 0, sameStream: true, view };
  const [[row], known] = await Promise.all([
    engine.context(request, fields.join(", "), signal),
    engine.fields(view, signal),
  ]);
  for (const [at, cell] of (row?.cells ?? []).entries()) {
    const text = cell.map((span) => span.text).join("");
    const place = locate(text, piece, lead);
    const template = place && templateFor(text, place);
    const names = known.map(({ name }) => name);
    if (template) return { field: fields[at] ?? field, template, name: suggestName(template, names) };
  }
  throw new UserError(
    "No pattern takes just this from the line as it was written. Turn on Raw, or select a shorter piece",
  );
}

function Preview({ facet: { top, other } }: { facet: Facet }): ReactElement {
  const values = top.filter(({ missing }) => !missing);
  const found = values.reduce((sum, { count }) => sum + count, 0);
  return (
    <table className={shared.table} style={{ tableLayout: "fixed" }} aria-label="Values found">
      <thead>
        <tr>
          <th>{found === 0 ? "No row matches" : "Commonest values"}</th>
          <th className={shared.number} style={{ width: 100 }}>
            Rows
          </th>
        </tr>
      </thead>
      <tbody>
        {top.map(({ label, count, missing }) => (
          <tr key={missing ? "" : label} className={missing ? shared.dimmed : shared.mono}>
            <td className={shared.clipped}>{missing ? "No match" : label}</td>
            <td className={shared.number}>{formatCount(count)}</td>
          </tr>
        ))}
        {other > 0 && (
          <tr className={shared.dimmed}>
            <td colSpan={2}>and {countOf(other, "other row")}</td>
          </tr>
        )}
      </tbody>
    </table>
  );
}

function FieldForm({ proposal, onClose }: { proposal: Proposal; onClose(): void }): ReactElement {
  const store = useExplorerStore();
  const columns = useColumns();
  const query = useSetting("query");
  const { field, template } = proposal;
  const [name, setName] = useState(proposal.name);
  const [edited, setEdited] = useState<string | null>(null);
  const pattern = edited ?? `${template.before}<${name}>${template.after}`;
  const staged = addRowStage(query, `parse ${field === "body" ? "" : `${field} `}${quote(pattern)}`);
  const nameFault = NAME.test(name) && name !== "_" ? undefined : "Use letters, digits and _, with no digit first";
  const patternFault = pattern.includes(`<${name}>`)
    ? faultOf(() => parsePlan(staged, columns))?.message
    : `The pattern needs <${name}> in it`;
  const isValid = !nameFault && !patternFault;

  const [tried] = useDebouncedValue(isValid ? JSON.stringify([staged, printPath([name])]) : "", TYPING_MS);
  const ask = useCallback(
    (view: View, signal: AbortSignal) => {
      const [text, made] = JSON.parse(tried) as [string, string];
      return engine.facet({ ...view, query: text }, made, PREVIEW_VALUES, "", signal);
    },
    [tried],
  );
  const preview = useAnswer(tried ? ask : null, PREVIEW_REST_MS);

  function rename(next: string): void {
    setEdited(edited?.replace(`<${name}>`, () => `<${next}>`) ?? null);
    setName(next);
  }

  function submit(event: FormEvent): void {
    event.preventDefault();
    if (!isValid) return;
    store.getState().update({ query: staged });
    onClose();
  }

  return (
    <form onSubmit={submit}>
      <Stack gap="sm">
        <TextInput
          label="Name"
          autoFocus
          value={name}
          error={nameFault}
          onFocus={({ currentTarget }) => currentTarget.select()}
          onChange={({ currentTarget }) => rename(currentTarget.value)}
        />
        <TextInput
          label="Pattern"
          description={`It is looked for anywhere in ${field}. <_> stands for any text.`}
          classNames={{ input: shared.mono }}
          spellCheck={false}
          value={pattern}
          error={!nameFault && patternFault}
          onChange={({ currentTarget }) => setEdited(currentTarget.value)}
        />
        <ErrorNotice error={preview.error} />
        {!preview.error && preview.data && <Preview facet={preview.data} />}
        <Group justify="space-between">
          <Text size="xs" c="dimmed">
            This adds a parse stage to the query.
          </Text>
          <Button type="submit" disabled={!isValid}>
            Make the field
          </Button>
        </Group>
      </Stack>
    </form>
  );
}

function FieldDialog({ selected, onClose }: { selected: SelectedText; onClose(): void }): ReactElement {
  const ask = useCallback((view: View, signal: AbortSignal) => propose(selected, view, signal), [selected]);
  const { data, error } = useAnswer(ask, PREVIEW_REST_MS);
  return (
    <Dialog title="Make a field" size={520} onClose={onClose}>
      {data ? <FieldForm proposal={data} onClose={onClose} /> : error ? <ErrorNotice error={error} /> : <Loading />}
    </Dialog>
  );
}

/** The offer beside selected text, and the dialog that it opens, which outlives the selection. */
export function MakeField({ selected }: { selected: SelectedText | null }): ReactElement | null {
  const [taken, setTaken] = useState<SelectedText | null>(null);
  if (taken) return <FieldDialog selected={taken} onClose={() => setTaken(null)} />;
  if (!selected) return null;
  const { left, top, bottom } = selected.box;
  const fitsBelow = bottom + 2 * OFFER_SIZE.height < innerHeight;
  return (
    <Button
      size="compact-xs"
      pos="fixed"
      left={Math.max(4, Math.min(left, innerWidth - OFFER_SIZE.width))}
      top={fitsBelow ? bottom + 6 : top - OFFER_SIZE.height}
      style={{ zIndex: 20, boxShadow: "var(--mantine-shadow-md)" }}
      leftSection={<IconBraces size={13} />}
      onMouseDown={(event) => event.preventDefault()}
      onClick={() => {
        setTaken(selected);
        getSelection()?.removeAllRanges();
      }}
    >
      Make a field of this
    </Button>
  );
}
