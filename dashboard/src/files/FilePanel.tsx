import { Download, File as FileIcon, FileX, Trash2 } from "lucide-react";
import { useEffect, useState } from "react";
import { checked, type Loaded } from "../session/http.ts";
import { useLive, useMutate } from "../session/live.ts";
import { serverUrl } from "../session/page.ts";
import { Button, CopyButton } from "../ui/controls.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { bytes } from "../ui/format.ts";
import { Facts, Panel } from "../ui/layout.tsx";
import { Await, Empty } from "../ui/states.tsx";
import { messageOf } from "../ui/useTask.ts";

const TEXT_BYTES = 32_000;

interface StoredFile {
  url: string;
  path: string;
  contentType: string | null;
  size: number;
  sha256: string;
}

export function FilePanel({ id, onClose }: { id: string; onClose(): void }) {
  const file = useLive<StoredFile | null>("frontend/files:get", { id });
  const [deleting, setDeleting] = useState(false);
  const mutate = useMutate();
  const actions = file.data && (
    <>
      <a className="button" href={serverUrl + file.data.path} download={id}>
        <Download />
        Download
      </a>
      <CopyButton text={file.data.url} label="Copy the URL" />
      <Button icon={Trash2} label="Delete" onClick={() => setDeleting(true)} />
    </>
  );
  return (
    <Panel title="File" actions={actions} onClose={onClose}>
      <Await value={file}>
        {(found) =>
          found ? (
            <>
              <Preview file={found} />
              <Facts
                facts={{
                  Id: <code>{id}</code>,
                  Type: found.contentType ?? "unknown",
                  Size: bytes(found.size),
                  "SHA-256": <code>{found.sha256}</code>,
                }}
              />
            </>
          ) : (
            <Empty icon={FileX} title="No such file" />
          )
        }
      </Await>
      {deleting && (
        <Dialog
          title="Delete this file?"
          verb="Delete"
          danger
          onSubmit={() => mutate("frontend/files:delete", { id }).then(onClose)}
          onClose={() => setDeleting(false)}
        >
          <p>Its URL stops working. This cannot be undone.</p>
        </Dialog>
      )}
    </Panel>
  );
}

/** Only elements that run no script: an SVG in an img cannot, and HTML is shown as its source. */
function Preview({ file }: { file: StoredFile }) {
  const [broken, setBroken] = useState(false);
  const type = broken || file.size === 0 ? "" : (file.contentType ?? "");
  const media = { className: "preview", src: serverUrl + file.path, onError: () => setBroken(true) };
  if (type.startsWith("image/")) return <img alt="Preview" {...media} />;
  if (type.startsWith("video/")) return <video controls {...media} />;
  if (type.startsWith("audio/")) return <audio controls {...media} />;
  if (/^text\/|[/+](json|xml|javascript)\b/.test(type)) return <Text url={media.src} size={file.size} />;
  return <Empty icon={FileIcon} title="This file has no preview" />;
}

function Text({ url, size }: { url: string; size: number }) {
  const [text, setText] = useState<Loaded<string>>({});
  useEffect(() => {
    checked(fetch(url, { headers: { Range: `bytes=0-${TEXT_BYTES - 1}` }, cache: "no-store" }))
      .then((response) => response.text())
      .then(
        (data) => setText({ data }),
        (error) => setText({ error: messageOf(error) }),
      );
  }, [url]);
  return (
    <Await value={text}>
      {(start) => <pre className="code preview">{size > TEXT_BYTES ? `${start}…` : start}</pre>}
    </Await>
  );
}
