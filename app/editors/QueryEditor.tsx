import type { ReactNode } from "react";
import { LanguageEditor } from "./LanguageEditor.tsx";
import type { EditorProps } from "./props.ts";

export function QueryEditor(props: EditorProps): ReactNode {
  return <LanguageEditor {...props} language="Query" />;
}
