import { Shapes } from "lucide-react";
import { Badge } from "../ui/controls.tsx";
import { count } from "../ui/format.ts";
import { Section, Table } from "../ui/layout.tsx";
import { Empty } from "../ui/states.tsx";
import { Code } from "../values/ValueView.tsx";
import { sourceOf, type Validator } from "../values/validators.ts";
import type { Index } from "./tables.tsx";

const KINDS = { database: "Ordered", search: "Text search", vector: "Vector search" };
const BUILT_IN = { type: "database", live: true, staged: false, ready: true } as const;

export function SchemaView({
  type,
  enforced,
  indexes,
}: {
  type?: Validator;
  enforced?: boolean;
  indexes: Index[];
}) {
  const all: Index[] = [
    { ...BUILT_IN, name: "by_id", fields: ["_id"] },
    { ...BUILT_IN, name: "by_creation_time", fields: ["_creationTime"] },
    ...indexes,
  ];
  return (
    <div className="sheet">
      <Section
        title="Schema"
        actions={
          type && <Badge tone={enforced ? "good" : "warn"}>{enforced ? "Enforced" : "Not enforced"}</Badge>
        }
      >
        {type ? (
          <Code text={sourceOf(type)} />
        ) : (
          <Empty icon={Shapes} title="Any document is accepted">
            Declare this table in <code>convex/schema.ts</code> to validate it and to give it indexes.
          </Empty>
        )}
      </Section>
      <Section title="Indexes">
        <Table headings={["Name", "Kind", "Fields", "State"]}>
          {all.map((index) => (
            <tr key={`${index.name} ${index.live}`}>
              <td className="mono">{index.name}</td>
              <td>{KINDS[index.type]}</td>
              <td className="mono muted">
                {index.fields?.join(", ") ?? index.searchField ?? index.vectorField}
                {Boolean(index.filterFields?.length) && `, filtered by ${index.filterFields?.join(", ")}`}
              </td>
              <td>
                <State index={index} />
              </td>
            </tr>
          ))}
        </Table>
      </Section>
    </div>
  );
}

function State({ index: { ready, staged, live, done, total } }: { index: Index }) {
  if (ready && staged) return <Badge tone="accent">Staged</Badge>;
  if (ready) return live ? <Badge tone="good">Ready</Badge> : <Badge tone="warn">Waiting for its push</Badge>;
  return (
    <div className="row">
      <Badge tone="warn">Backfilling</Badge>
      <progress aria-label="Backfill" value={done} max={total} />
      {done !== undefined && total !== undefined && (
        <span className="muted small">
          {count(done)} of {count(total)}
        </span>
      )}
    </div>
  );
}
