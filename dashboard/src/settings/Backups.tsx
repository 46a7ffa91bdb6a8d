import { Archive, Download, FileOutput, Trash2 } from "lucide-react";
import { useState } from "react";
import { api, request } from "../session/http.ts";
import { useDeploymentQuery } from "../session/live.ts";
import { Badge, Button, Problem, When } from "../ui/controls.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { bytes, count } from "../ui/format.ts";
import { Section, Table } from "../ui/layout.tsx";
import { Await, Empty } from "../ui/states.tsx";
import { useTask } from "../ui/useTask.ts";

/** Long enough for the browser to have begun saving. */
const DOWNLOAD_URL_MS = 60_000;

interface Transfer {
  id: string;
  kind: "upload" | "import" | "restore" | "export" | "backup";
  state: string;
  scheduled: boolean;
  includeStorage: boolean;
  requestedAt: number;
  progress: string | null;
  error: string | null;
  name: string | null;
  documents: number | null;
  size: number | null;
}

export function Backups() {
  const transfers = useDeploymentQuery<Transfer[]>("frontend/transfers:list");
  const [dialog, setDialog] = useState<"backup" | "export">();
  const [withFiles, setWithFiles] = useState(false);
  const close = () => setDialog(undefined);
  const actions = (
    <>
      <Button icon={FileOutput} onClick={() => setDialog("export")}>
        Export
      </Button>
      <Button icon={Archive} tone="primary" onClick={() => setDialog("backup")}>
        Back up
      </Button>
    </>
  );
  return (
    <Section
      title="Backups and exports"
      note="Each is a snapshot of one moment, taken while the app runs."
      actions={actions}
    >
      <Await value={transfers}>
        {(all) => {
          const listed = all.filter(({ kind }) => kind !== "upload");
          return listed.length === 0 ? (
            <Empty icon={Archive} title="No backups or exports">
              Take one now, or set <code>HULL_BACKUP_TO</code> to have backups taken on a schedule.
            </Empty>
          ) : (
            <Table headings={["Kind", "Requested", "State", "#Documents", "#Size", "~Actions"]}>
              {listed.map((transfer) => (
                <Row key={transfer.id} transfer={transfer} />
              ))}
            </Table>
          );
        }}
      </Await>
      {dialog === "backup" && (
        <Dialog title="Back up" verb="Start" onSubmit={() => api("backups", { body: {} })} onClose={close}>
          <p>
            A backup holds the whole deployment, with its environment variables, so keep it as you would a
            secret. <code>hull restore</code> brings it back.
          </p>
        </Dialog>
      )}
      {dialog === "export" && (
        <Dialog
          title="Export"
          verb="Start"
          onSubmit={() => api(`exports?includeStorage=${withFiles}`, { body: {} })}
          onClose={close}
        >
          <p>
            An export holds every table, in the format that <code>npx convex import</code> reads.
          </p>
          <label className="row">
            <input
              type="checkbox"
              checked={withFiles}
              onChange={(event) => setWithFiles(event.target.checked)}
            />
            Include stored files
          </label>
        </Dialog>
      )}
    </Section>
  );
}

function Row({ transfer }: { transfer: Transfer }) {
  const { id, kind, state, name, documents, size } = transfer;
  const [deleting, setDeleting] = useState(false);
  // A plain link cannot carry the key, and a URL must not.
  const download = useTask(async () => {
    const archive = await (await request(`/api/v1/transfers/${id}/archive`)).blob();
    const href = URL.createObjectURL(archive);
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(URL.revokeObjectURL, DOWNLOAD_URL_MS, href);
  });
  const ended = state === "completed" || state === "failed";
  return (
    <tr>
      <td>
        <span className="strong sentence">{transfer.scheduled ? `scheduled ${kind}` : kind}</span>
        {kind === "export" && transfer.includeStorage && <span className="muted aside">with files</span>}
      </td>
      <td className="muted">
        <When millis={transfer.requestedAt} />
      </td>
      <td>
        <Badge tone={state === "completed" ? "good" : state === "failed" ? "bad" : "accent"}>
          <span className="sentence">{state.replaceAll("_", " ")}</span>
        </Badge>
        <p className={`small ${transfer.error ? "bad" : "muted"}`}>{transfer.error ?? transfer.progress}</p>
        <Problem>{download.error}</Problem>
      </td>
      <td className="number">{documents === null ? "–" : count(documents)}</td>
      <td className="number">{size === null ? "–" : bytes(size)}</td>
      <td className="actions">
        {name && (
          <Button icon={Download} aria-disabled={download.busy} onClick={download.run}>
            {download.busy ? "Downloading…" : "Download"}
          </Button>
        )}
        {ended && !transfer.scheduled && (
          <Button icon={Trash2} label="Delete" onClick={() => setDeleting(true)} />
        )}
        {deleting && (
          <Dialog
            title={`Delete this ${name ? kind : "record"}?`}
            verb="Delete"
            danger
            onSubmit={() => api(`transfers/${id}`, { method: "DELETE" })}
            onClose={() => setDeleting(false)}
          >
            <p>Your data stays as it is.</p>
          </Dialog>
        )}
      </td>
    </tr>
  );
}
