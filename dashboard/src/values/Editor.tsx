import type { Value } from "convex/values";
import { lazy, Suspense, useState } from "react";
import { messageOf } from "../ui/useTask.ts";
import type { EditorProps } from "./CodeMirror.tsx";
import { LiteralError, locate, parse } from "./parse.ts";

const CodeMirror = lazy(() => import("./CodeMirror.tsx"));

export function Editor(props: EditorProps) {
  return (
    <Suspense fallback={<div className="editor" />}>
      <CodeMirror {...props} />
    </Suspense>
  );
}

/** A value being edited. Spread `editor` over an `Editor`. */
export function useDraft(initial: string) {
  const [text, setText] = useState(initial);
  const [mark, setMark] = useState<EditorProps["mark"]>();
  function onChange(next: string) {
    setText(next);
    setMark(undefined);
  }
  /** Hands the value to `accept`. A mistake, whether in the syntax or found by the server, is underlined. */
  async function submit<T>(accept: (value: Value) => Promise<T>): Promise<T> {
    try {
      return await accept(parse(text));
    } catch (error) {
      const message = messageOf(error);
      const span = error instanceof LiteralError ? error.span : locate(text, message);
      setMark(span && { ...span, message });
      throw error;
    }
  }
  return { editor: { text, mark, onChange }, submit };
}
