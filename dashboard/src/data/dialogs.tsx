import { useEffect, useRef, useState } from "react";
import { useMutate } from "../session/live.ts";
import { Field } from "../ui/controls.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { plural } from "../ui/format.ts";
import { Editor, useDraft } from "../values/Editor.tsx";
import { type Document, fieldOf, isObject, print } from "../values/print.ts";
import { sampleOf, type Validator } from "../values/validators.ts";

interface Props {
  table: string;
  onClose(): void;
}

const SYNTAX = (
  <>
    <code>5n</code> is an int64, and <code>Bytes("aGk=")</code> is bytes. <kbd>Ctrl Enter</kbd> saves.
  </>
);

export function AddDocuments({ table, type, onClose }: Props & { type?: Validator }) {
  const mutate = useMutate();
  const draft = useDraft(print(sampleOf(type)));
  const add = () =>
    draft.submit((value) =>
      mutate("frontend/addDocument", { table, documents: Array.isArray(value) ? value : [value] }),
    );
  return (
    <Dialog title={`Add to ${table}`} verb="Save" onSubmit={add} onClose={onClose}>
      <Editor label="Document" focused {...draft.editor} />
      <p className="muted small">One object, or an array of them. {SYNTAX}</p>
    </Dialog>
  );
}

/** Saves only the fields that were changed, so that it keeps what the app wrote to others meanwhile. */
export function EditDocument({ table, document, onClose }: Props & { document: Document }) {
  const mutate = useMutate();
  const [{ _id: id, _creationTime, ...before }] = useState(document);
  const draft = useDraft(print(before));
  const save = () =>
    draft.submit((after) => {
      if (!isObject(after)) throw new Error("A document must be an object.");
      const changed = Object.entries(after).filter(
        ([name, value]) => print(value) !== print(fieldOf(before, name)),
      );
      const removed = Object.keys(before).filter((name) => !Object.hasOwn(after, name));
      return mutate("frontend/documents:patch", { table, id, fields: Object.fromEntries(changed), removed });
    });
  return (
    <Dialog title="Edit document" verb="Save" onSubmit={save} onClose={onClose}>
      <Editor label="Document" focused {...draft.editor} />
      <p className="muted small">{SYNTAX}</p>
    </Dialog>
  );
}

export function DeleteDocuments({
  table,
  ids,
  onDeleted,
  onClose,
}: Props & { ids: string[]; onDeleted(): void }) {
  const mutate = useMutate();
  const remove = () => mutate("frontend/documents:delete", { table, ids }).then(onDeleted);
  return (
    <Dialog
      title={`Delete ${plural(ids.length, "document")}?`}
      verb="Delete"
      danger
      onSubmit={remove}
      onClose={onClose}
    >
      <p>This cannot be undone.</p>
    </Dialog>
  );
}

interface Cleared {
  deleted: number;
  continueCursor: string;
  hasMore: boolean;
}

export function ClearTable({ table, onClose }: Props) {
  const mutate = useMutate();
  const [typed, setTyped] = useState("");
  const [deleted, setDeleted] = useState(0);
  const open = useRef(true);
  useEffect(() => {
    open.current = true;
    return () => {
      open.current = false;
    };
  }, []);
  async function clear() {
    if (typed !== table) throw new Error(`Type "${table}" to confirm.`);
    let cursor: string | null = null;
    while (open.current) {
      const page: Cleared = await mutate("frontend/clearTablePage", { tableName: table, cursor });
      setDeleted((sum) => sum + page.deleted);
      if (!page.hasMore) return;
      cursor = page.continueCursor;
    }
  }
  return (
    <Dialog title={`Clear ${table}?`} verb="Delete all" danger onSubmit={clear} onClose={onClose}>
      <p>This deletes every document, a batch at a time. Cancel stops it, but brings nothing back.</p>
      <Field label="Type the table's name to confirm" value={typed} onChange={setTyped} />
      {deleted > 0 && <output className="muted">{plural(deleted, "document")} deleted</output>}
    </Dialog>
  );
}
