import { KeyRound, Plus } from "lucide-react";
import { useState } from "react";
import { api, usePolled } from "../session/http.ts";
import { Button, CopyButton, Field } from "../ui/controls.tsx";
import { Dialog, Modal } from "../ui/Dialog.tsx";
import { dateTime } from "../ui/format.ts";
import { Section, Table } from "../ui/layout.tsx";
import { Await, Empty } from "../ui/states.tsx";

export function AdminKeys() {
  const keys = usePolled<{ name: string; issued: string }[]>("admin-keys");
  const [name, setName] = useState<string>();
  const [issued, setIssued] = useState<string>();
  const [revoking, setRevoking] = useState<string>();
  async function issue() {
    setIssued((await api<{ key: string }>("admin-keys", { body: { name } })).key);
    keys.refresh();
  }
  return (
    <Section
      title="Admin keys"
      note="Every key has full access. Give each person and pipeline their own, so that it can be revoked alone."
      actions={
        <Button icon={Plus} tone="primary" onClick={() => setName("")}>
          Issue a key
        </Button>
      }
    >
      <Await value={keys}>
        {(all) =>
          all.length === 0 ? (
            <Empty icon={KeyRound} title="No named keys">
              The root key, which comes from the instance secret, is not listed.
            </Empty>
          ) : (
            <Table headings={["Name", "Issued", "~Actions"]}>
              {all.map((key) => (
                <tr key={key.name}>
                  <td className="strong">{key.name}</td>
                  <td className="muted">{dateTime(Date.parse(key.issued))}</td>
                  <td className="actions">
                    <Button onClick={() => setRevoking(key.name)}>Revoke</Button>
                  </td>
                </tr>
              ))}
            </Table>
          )
        }
      </Await>
      {name !== undefined && (
        <Dialog title="Issue a key" verb="Issue" onSubmit={issue} onClose={() => setName(undefined)}>
          <Field label="Name" placeholder="release-pipeline" value={name} onChange={setName} required />
        </Dialog>
      )}
      {issued && name === undefined && (
        <Modal label="The new key" onClose={() => setIssued(undefined)}>
          <div className="stack">
            <h2>The new key</h2>
            <p>Copy it now. It is not shown again.</p>
            <div className="row">
              <pre className="code grow">{issued}</pre>
              <CopyButton text={issued} label="Copy the key" />
            </div>
            <div className="row end">
              <Button tone="primary" onClick={() => setIssued(undefined)}>
                Done
              </Button>
            </div>
          </div>
        </Modal>
      )}
      {revoking && (
        <Dialog
          title={`Revoke ${revoking}?`}
          verb="Revoke"
          danger
          onSubmit={() =>
            api(`admin-keys/${encodeURIComponent(revoking)}`, { method: "DELETE" }).then(keys.refresh)
          }
          onClose={() => setRevoking(undefined)}
        >
          <p>Whoever uses this key loses access.</p>
        </Dialog>
      )}
    </Section>
  );
}
