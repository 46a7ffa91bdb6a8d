import { usePolled } from "../session/http.ts";
import { Badge, Problem, When } from "../ui/controls.tsx";
import { duration } from "../ui/format.ts";
import { Figure, Page, Section, Table } from "../ui/layout.tsx";
import { Await } from "../ui/states.tsx";

interface Node {
  id: string;
  roles: string[];
  version: string;
  address: string;
  started: number;
  reachable: boolean;
  draining: boolean;
}

interface StorageNode {
  id: string;
  committer?: boolean;
  lagMillis?: number;
  error?: string;
}

interface Feature {
  key: string;
  enabled: boolean;
  description: string;
}

const shortId = (id: string) => id.slice(0, 8);

export function ClusterPage() {
  const nodes = usePolled<Node[]>("nodes");
  const storage = usePolled<StorageNode[]>("storage-nodes");
  const features = usePolled<Feature[]>("features").data ?? [];
  const committer = storage.data?.find((each) => each.committer);
  const lags = storage.data?.flatMap((each) => each.lagMillis ?? []) ?? [];
  return (
    <Page title="Cluster" note={nodes.data?.length === 1 && "One process"}>
      <Await value={nodes}>
        {(all) => (
          <div className="sheet">
            <div className="tiles">
              <Figure
                title="Nodes within reach"
                value={`${all.filter((each) => each.reachable).length} of ${all.length}`}
              />
              <Figure
                title="Committer"
                value={committer ? shortId(committer.id) : storage.data ? "None" : "–"}
              />
              <Figure
                title="Greatest lag"
                value={duration(lags.length > 0 ? Math.max(...lags) : undefined)}
              />
            </div>
            {!nodes.error && <Problem>{storage.error}</Problem>}
            <Section
              title="Nodes"
              note="One storage node commits all writes. Lag is how far a node's copy of the commit log is behind."
            >
              <Table headings={["Node", "State", "Roles", "Version", "Started", "#Lag"]}>
                {all.map((node, place) => (
                  <NodeRow
                    key={node.id}
                    node={node}
                    own={place === 0}
                    storage={storage.data?.find(({ id }) => id === node.id)}
                  />
                ))}
              </Table>
            </Section>
            <Section title="Features" note="As this gateway has them.">
              <Table headings={["Feature", "Setting", "State"]}>
                {features.map(({ key, enabled, description }) => (
                  <tr key={key}>
                    <td>{description}</td>
                    <td className="mono muted">HULL_FEATURE_{key.toUpperCase()}</td>
                    <td>{enabled ? <Badge tone="good">On</Badge> : <Badge>Off</Badge>}</td>
                  </tr>
                ))}
              </Table>
            </Section>
          </div>
        )}
      </Await>
    </Page>
  );
}

function NodeRow({ node, own, storage }: { node: Node; own: boolean; storage?: StorageNode }) {
  function state() {
    if (!node.reachable) return <Badge tone="bad">Out of reach</Badge>;
    if (storage?.error) return <Badge tone="bad">Storage: {storage.error}</Badge>;
    return node.draining ? <Badge tone="warn">Stopping</Badge> : <Badge tone="good">Up</Badge>;
  }
  return (
    <tr>
      <td>
        <code title={node.id}>{shortId(node.id)}</code>
        <p className="muted small">{[node.address, own && "serves this page"].filter(Boolean).join(", ")}</p>
      </td>
      <td>{state()}</td>
      <td>
        <span className="row wrap">
          {node.roles.map((role) => (
            <Badge key={role}>{role}</Badge>
          ))}
          {storage?.committer && <Badge tone="accent">committer</Badge>}
        </span>
      </td>
      <td>{node.version}</td>
      <td className="muted">
        <When millis={node.started} />
      </td>
      <td className="number">{duration(storage?.lagMillis)}</td>
    </tr>
  );
}
