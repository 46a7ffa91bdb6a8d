import { ArrowDownWideNarrow, ArrowUpNarrowWide, ListFilter, X } from "lucide-react";
import { useState } from "react";
import { Button, Form, Input, Select } from "../ui/controls.tsx";
import { type Clause, OPERATORS } from "./view.ts";

export interface View {
  index: string;
  order: "asc" | "desc";
  clauses: Clause[];
}

interface Props {
  view: View;
  indexes: Map<string, string[]>;
  onChange(view: View): void;
}

/** Offers only what an index can answer: equal leading fields, and then bounds on the next one. */
function nextClause(fields: string[], clauses: Clause[]): Clause | undefined {
  const bounds = clauses.filter(({ operator }) => operator !== "Eq");
  const field = fields[clauses.length - bounds.length];
  if (field === undefined || bounds.length > 1) return undefined;
  if (bounds[0]) return { field, operator: bounds[0].operator.startsWith("G") ? "Lt" : "Gte", text: "" };
  return { field, operator: field === "_creationTime" ? "Gte" : "Eq", text: "" };
}

export function FilterBar({ view, indexes, onChange }: Props) {
  const [clauses, setClauses] = useState(view.clauses);
  const applied = JSON.stringify(view.clauses);
  const [followed, setFollowed] = useState(applied);
  // The address can change under the form, as with the Back button.
  if (followed !== applied) {
    setFollowed(applied);
    setClauses(view.clauses);
  }
  const next = nextClause(indexes.get(view.index) ?? [], clauses);
  const descending = view.order === "desc";
  function apply(changed: View) {
    setClauses(changed.clauses);
    onChange(changed);
  }
  return (
    <Form className="toolbar" onSubmit={() => apply({ ...view, clauses })}>
      <Select
        label="Index"
        value={view.index}
        options={[...indexes.keys()].map((name) => [name, name])}
        onChange={(index) => apply({ ...view, index, clauses: [] })}
      />
      <Button
        icon={descending ? ArrowDownWideNarrow : ArrowUpNarrowWide}
        onClick={() => onChange({ ...view, order: descending ? "asc" : "desc" })}
      >
        {descending ? "Descending" : "Ascending"}
      </Button>
      {clauses.map((clause, place) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: a clause is known by its place in the index
        <div key={place} className="clause">
          <code>{clause.field}</code>
          <Select
            label={`Comparison for ${clause.field}`}
            value={clause.operator}
            options={OPERATORS}
            onChange={(operator) => setClauses([...clauses.slice(0, place), { ...clause, operator }])}
          />
          <Input
            label={`Value of ${clause.field}`}
            placeholder={clause.field === "_creationTime" ? "2030-01-31 12:00" : "value"}
            autoFocus={clause.text === ""}
            value={clause.text}
            onChange={(text) => setClauses(clauses.with(place, { ...clause, text }))}
          />
          <Button
            icon={X}
            label={`Remove the filter on ${clause.field}`}
            onClick={() => apply({ ...view, clauses: clauses.slice(0, place) })}
          />
        </div>
      ))}
      {next && (
        <Button icon={ListFilter} onClick={() => setClauses([...clauses, next])}>
          Filter by {next.field}
        </Button>
      )}
      {JSON.stringify(clauses) !== applied && (
        <Button type="submit" tone="primary">
          Apply
        </Button>
      )}
    </Form>
  );
}
