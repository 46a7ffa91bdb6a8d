import { FolderOpen, Upload } from "lucide-react";
import { useRef, useState } from "react";
import { useRows } from "../data/useRows.ts";
import { DEFAULT_INDEX } from "../data/view.ts";
import { checked } from "../session/http.ts";
import { useLive, useMutate } from "../session/live.ts";
import { serverUrl } from "../session/page.ts";
import { useParameter } from "../shell/place.ts";
import { Button, Problem } from "../ui/controls.tsx";
import { bytes, dateTime, plural } from "../ui/format.ts";
import { type Column, Grid } from "../ui/Grid.tsx";
import { Page } from "../ui/layout.tsx";
import { Empty, Pending } from "../ui/states.tsx";
import { messageOf, useTask } from "../ui/useTask.ts";
import type { Document } from "../values/print.ts";
import { FilePanel } from "./FilePanel.tsx";

const COLUMNS: Column<Document>[] = [
  { title: "Storage id", width: 290, cell: (file) => <span className="mono">{file._id}</span> },
  {
    title: "Type",
    width: 190,
    cell: (file) => (file.contentType ? `${file.contentType}` : <span className="faint">unknown</span>),
  },
  { title: "Size", width: 100, cell: (file) => <span className="figures">{bytes(Number(file.size))}</span> },
  {
    title: "Uploaded",
    cell: (file) => <span className="muted figures">{dateTime(file._creationTime)}</span>,
  },
];

export function FilesPage() {
  const { rows, onRange } = useRows({ table: "_storage", index: DEFAULT_INDEX, order: "desc", range: [] });
  const count = useLive<number>("cli/tableSize", { tableName: "_storage" }).data;
  const [openId, setOpenId] = useParameter("id");
  const [status, setStatus] = useState("");
  const picker = useRef<HTMLInputElement>(null);
  const mutate = useMutate();
  const upload = useTask(async (files: File[]) => {
    for (const file of files) {
      setStatus(`Uploading ${file.name}…`);
      try {
        const path = await mutate<string>("frontend/files:uploadPath");
        await checked(fetch(serverUrl + path, { method: "POST", body: file }));
      } catch (cause) {
        setStatus("");
        throw new Error(`${file.name} was not uploaded. ${messageOf(cause)}`, { cause });
      }
    }
    setStatus(`Uploaded ${files.length === 1 ? files[0]?.name : plural(files.length, "file")}`);
  });

  function list() {
    if (!rows || rows.error) return <Pending error={rows?.error} />;
    if (rows.count === 0) {
      return (
        <Empty icon={FolderOpen} title="No files yet">
          Drop files here, or store them from your app with <code>ctx.storage</code>.
        </Empty>
      );
    }
    return (
      <Grid
        label="Files"
        columns={COLUMNS}
        count={rows.count}
        rowAt={(index) => rows.rowAt(index)}
        keyOf={(file) => file._id}
        onRange={onRange}
        openKey={openId}
        onOpen={(file) => setOpenId(file._id)}
      />
    );
  }

  const actions = (
    <>
      <output className="muted clip">{status}</output>
      <Button
        icon={Upload}
        tone="primary"
        aria-disabled={upload.busy}
        onClick={() => picker.current?.click()}
      >
        Upload
      </Button>
      <input
        ref={picker}
        type="file"
        multiple
        hidden
        onChange={({ target }) => {
          upload.run([...(target.files ?? [])]);
          target.value = "";
        }}
      />
    </>
  );
  return (
    <Page title="Files" note={count !== undefined && plural(count, "file")} actions={actions}>
      <Problem>{upload.error}</Problem>
      {/* biome-ignore lint/a11y/noStaticElementInteractions: the Upload button does the same */}
      <div
        className="split"
        onDragOver={(event) => event.preventDefault()}
        onDrop={(event) => {
          event.preventDefault();
          if (event.dataTransfer.files.length > 0) upload.run([...event.dataTransfer.files]);
        }}
      >
        {list()}
        {openId && <FilePanel key={openId} id={openId} onClose={() => setOpenId("")} />}
      </div>
    </Page>
  );
}
