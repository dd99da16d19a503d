import { Button, TextInput } from "@mantine/core";
import { IconSql } from "@tabler/icons-react";
import { type ReactElement, useState } from "react";
import { endsInHalfAStage } from "../../../src-worker/language/assist/stage-pieces.ts";
import { faultOf } from "../../../src-worker/language/faults.ts";
import { parseFields } from "../../../src-worker/language/parse-fields.ts";
import { parsePlan } from "../../../src-worker/language/stages/parse-plan.ts";
import { can } from "../../../src-worker/model/kinds/kinds.ts";
import { AlertMeButton } from "../../alerts/AlertMeButton.tsx";
import { FieldsEditor, QueryEditor } from "../../editors/LanguageEditor.tsx";
import { useColumns, useExplorer, useExplorerStore, useSetting } from "../state/context.ts";
import { queryWhileTyping, useDraft } from "./drafts.ts";
import classes from "./Toolbar.module.css";

/** The boxes. On rows that the page holds, results follow typing; a table is queried when the user says so. */
export function QueryRow(): ReactElement {
  const store = useExplorerStore();
  const { source, record, defaults, update, endTyping, reload } = store.getState();
  const isTable = can(source, "isTable") && store.getState().input.type !== "snapshot";
  const columns = useColumns();
  const view = useExplorer((explorer) => explorer.view);
  const applied = { query: useSetting("query"), fields: useSetting("fields"), rawSql: useSetting("rawSql") };
  const [query, setQuery] = useDraft(applied.query);
  const [fields, setFields] = useDraft(applied.fields);
  const [rawSql, setRawSql] = useDraft(applied.rawSql);
  const [wantsSql, setWantsSql] = useState(false);
  const allowsSql =
    isTable && can(source, "speaksSql") && source.raw_sql === true && record.permissions.includes("raw_sql");
  const showsSql = wantsSql || rawSql !== "" || applied.rawSql !== "";

  const isEdited = query !== applied.query || fields !== applied.fields || rawSql !== applied.rawSql;
  const isQuery = (text: string): boolean => !faultOf(() => parsePlan(text, columns));
  const isFieldList = (text: string): boolean => text.trim() !== "" && !faultOf(() => parseFields(text));

  function submit(): void {
    const listed = fields.trim() === "" ? defaults.fields : fields;
    setFields(listed);
    if (!isQuery(query)) return;
    if (isTable && !isEdited) reload();
    // Choosing the same range again moves a table's `now` on.
    const range = isTable && { to: store.getState().state.to };
    update({ query, rawSql, ...(isFieldList(listed) && { fields: listed }), ...range });
    endTyping();
  }

  /** A condition never applies unseen, so hiding the box drops it. */
  function toggleSql(): void {
    setWantsSql(!showsSql);
    setRawSql("");
    update({ rawSql: "" });
  }

  const editor = { source, columns, view, onSubmit: submit };
  return (
    <search className={classes.queryRow} onBlur={endTyping}>
      <div className={classes.query}>
        <QueryEditor
          {...editor}
          value={query}
          onChange={(text) => {
            const before = store.getState().state.query;
            const next = isTable
              ? before
              : queryWhileTyping(text, before, (one) => isQuery(one) && !endsInHalfAStage(one));
            setQuery(text, next);
            if (next !== before) update({ query: next }, "typing");
          }}
        />
      </div>
      <div className={classes.fields}>
        <FieldsEditor
          {...editor}
          value={fields}
          onChange={(text) => {
            setFields(text);
            if (!isTable && isFieldList(text)) update({ fields: text }, "typing");
          }}
        />
      </div>
      {allowsSql && (
        <Button variant={showsSql ? "light" : "default"} aria-expanded={showsSql} onClick={toggleSql}>
          Raw SQL
        </Button>
      )}
      {isTable && (
        <Button variant={isEdited ? "filled" : "default"} onClick={submit}>
          Run
        </Button>
      )}
      <AlertMeButton className={classes.share} />
      {showsSql && (
        <TextInput
          className={`mono ${classes.rawSql}`}
          aria-label="Raw SQL condition"
          leftSection={<IconSql size={16} />}
          placeholder="A ClickHouse condition, joined to the query and the time range with AND"
          spellCheck={false}
          value={rawSql}
          onFocus={() => setWantsSql(true)}
          onChange={(event) => setRawSql(event.currentTarget.value)}
          onKeyDown={({ key }) => key === "Enter" && submit()}
        />
      )}
    </search>
  );
}
