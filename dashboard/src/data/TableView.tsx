import { Eraser, Plus, SearchX, Table2, Trash2 } from "lucide-react";
import { useRef, useState } from "react";
import { useLocation } from "wouter";
import { useLive } from "../session/live.ts";
import { useHref, useParameter } from "../shell/place.ts";
import { Button, Tabs } from "../ui/controls.tsx";
import { dateTime, plural } from "../ui/format.ts";
import { type Column, Grid } from "../ui/Grid.tsx";
import { Page } from "../ui/layout.tsx";
import { Empty, Pending } from "../ui/states.tsx";
import { type Document, fieldOf, preview } from "../values/print.ts";
import { Cell } from "../values/ValueView.tsx";
import { fieldNamesOf } from "../values/validators.ts";
import { DocumentPanel } from "./DocumentPanel.tsx";
import { AddDocuments, ClearTable, DeleteDocuments } from "./dialogs.tsx";
import { FilterBar, type View } from "./FilterBar.tsx";
import { SchemaView } from "./SchemaView.tsx";
import { type Index, useDocumentType } from "./tables.tsx";
import { useRows } from "./useRows.ts";
import { clausesIn, DEFAULT_INDEX, scannable, stepOf } from "./view.ts";

const MAX_COLUMNS = 50;

export function TableView({ table, count }: { table: string; count?: number }) {
  const href = useHref();
  const [tab] = useParameter("tab");
  const [openId, setOpenId] = useParameter("id");
  const [view, setView] = useView(table);
  const [dialog, setDialog] = useState<"add" | "delete" | "clear">();
  const [selected, setSelected] = useState<ReadonlySet<string>>(new Set());
  const schema = useDocumentType(table);
  const indexes = useLive<Index[]>("frontend/tables:indexes", { table }).data ?? [];
  const { rows, onRange } = useRows({
    table,
    index: view.index,
    order: view.order,
    range: view.clauses.map(stepOf),
  });
  const columns = useColumns(fieldNamesOf(schema.type), rows?.loadedRows() ?? []);
  const close = () => setDialog(undefined);

  function toggle(id: string) {
    const next = new Set(selected);
    if (!next.delete(id)) next.add(id);
    setSelected(next);
  }
  function documents() {
    if (!rows || rows.error || !schema.known) return <Pending error={rows?.error} />;
    if (rows.count === 0 && !rows.complete) return <Pending />;
    if (rows.count === 0) {
      return view.clauses.length > 0 ? (
        <Empty icon={SearchX} title="No document matches">
          A value is read as JavaScript: 5 is a number, 5n an int64 and "5" a string.
        </Empty>
      ) : (
        <Empty icon={Table2} title="This table is empty">
          Add a document here or insert one from a mutation, and it shows up at once.
        </Empty>
      );
    }
    return (
      <Grid
        label="Documents"
        columns={columns}
        count={rows.count}
        rowAt={(index) => rows.rowAt(index)}
        keyOf={(row) => row._id}
        onRange={onRange}
        openKey={openId}
        onOpen={(row) => setOpenId(row._id)}
        selection={{ keys: selected, toggle }}
      />
    );
  }

  const actions = (
    <>
      {selected.size > 0 && (
        <Button icon={Trash2} tone="danger" onClick={() => setDialog("delete")}>
          Delete {selected.size}
        </Button>
      )}
      <Button icon={Eraser} disabled={count === 0} onClick={() => setDialog("clear")}>
        Clear
      </Button>
      <Button icon={Plus} tone="primary" disabled={!schema.known} onClick={() => setDialog("add")}>
        Add
      </Button>
    </>
  );
  return (
    <Page title={table} note={count !== undefined && plural(count, "document")} actions={actions}>
      <Tabs
        tabs={[
          { title: "Documents", href: href(`/data/${table}`), current: tab !== "schema" },
          {
            title: "Schema and indexes",
            href: href(`/data/${table}`, { tab: "schema" }),
            current: tab === "schema",
          },
        ]}
      />
      {tab === "schema" ? (
        <SchemaView {...schema} indexes={indexes} />
      ) : (
        <>
          <FilterBar
            view={view}
            indexes={scannable(indexes)}
            onChange={(next) => {
              setSelected(new Set());
              setView(next);
            }}
          />
          <div className="split">
            {documents()}
            {openId && <DocumentPanel key={openId} table={table} id={openId} onClose={() => setOpenId("")} />}
          </div>
        </>
      )}
      {dialog === "add" && <AddDocuments table={table} type={schema.type} onClose={close} />}
      {dialog === "clear" && <ClearTable table={table} onClose={close} />}
      {dialog === "delete" && (
        <DeleteDocuments
          table={table}
          ids={[...selected]}
          onDeleted={() => setSelected(new Set())}
          onClose={close}
        />
      )}
    </Page>
  );
}

function useView(table: string): [View, (view: View) => void] {
  const href = useHref();
  const [, navigate] = useLocation();
  const [index] = useParameter("index");
  const [order] = useParameter("order");
  const [where] = useParameter("where");
  return [
    { index: index || DEFAULT_INDEX, order: order === "asc" ? "asc" : "desc", clauses: clausesIn(where) },
    (view) =>
      navigate(
        href(`/data/${table}`, {
          index: view.index === DEFAULT_INDEX ? "" : view.index,
          order: view.order === "asc" ? "asc" : "",
          where: view.clauses.length > 0 ? JSON.stringify(view.clauses) : "",
        }),
      ),
  ];
}

/** A column keeps the width that its first values gave it, so that the table holds still while scrolling. */
function useColumns(declared: string[], rows: Document[]): Column<Document>[] {
  const widths = useRef(new Map<string, number>()).current;
  for (const name of rows.flatMap(Object.keys)) {
    if (widths.has(name) || name.startsWith("_") || widths.size >= MAX_COLUMNS) continue;
    const lengths = rows.map((row) => preview(fieldOf(row, name) ?? null, 48).length);
    const typical = lengths.sort((a, b) => a - b)[Math.floor(lengths.length * 0.9)] ?? 0;
    const isText = rows.some(
      (row) => typeof fieldOf(row, name) === "string" && !/^\w{31,37}$/.test(`${row[name]}`),
    );
    widths.set(name, Math.min(isText ? 320 : 160, Math.max(name.length, typical, 6) * 7.5 + 26));
  }
  const fields = [...new Set([...declared, ...widths.keys()])].slice(0, MAX_COLUMNS);
  return [
    { title: "_id", width: 130, cell: (row) => <span className="mono muted">{row._id}</span> },
    ...fields.map((name) => ({
      title: name,
      width: widths.get(name) ?? 130,
      cell: (row: Document) => <Cell value={fieldOf(row, name)} />,
    })),
    {
      title: "_creationTime",
      cell: (row) => <span className="muted figures">{dateTime(row._creationTime)}</span>,
    },
  ];
}
