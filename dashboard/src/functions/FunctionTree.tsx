import { ChartNoAxesColumn, ChevronRight, Lock } from "lucide-react";
import { useState } from "react";
import { Link } from "wouter";
import { useHref } from "../shell/place.ts";
import { Input } from "../ui/controls.tsx";
import type { FunctionSpec, Kind } from "./specs.ts";

export function KindMark({ kind }: { kind: Kind }) {
  return (
    <span className={`kind ${kind}`} role="img" aria-label={kind} title={kind}>
      {kind[0]}
    </span>
  );
}

export function FunctionTree({ functions, current }: { functions: FunctionSpec[]; current: string }) {
  const href = useHref();
  const [search, setSearch] = useState("");
  const matching = functions.filter(({ name }) => name.toLowerCase().includes(search.toLowerCase()));
  return (
    <nav className="list" aria-label="Functions">
      <header>
        <Input
          label="Find a function"
          type="search"
          placeholder="Find a function"
          value={search}
          onChange={setSearch}
        />
      </header>
      <div>
        <Link href={href("/functions")} aria-current={current === "" && "page"}>
          <ChartNoAxesColumn />
          All functions
        </Link>
        <Branches functions={matching} depth={0} current={current} />
      </div>
    </nav>
  );
}

function Branches({
  functions,
  depth,
  current,
}: {
  functions: FunctionSpec[];
  depth: number;
  current: string;
}) {
  const href = useHref();
  const leaves = functions.filter(({ branch }) => branch.length === depth + 1);
  const groups = Map.groupBy(
    functions.filter(({ branch }) => branch.length > depth + 1),
    ({ branch }) => branch[depth],
  );
  return (
    <>
      {[...groups].map(([name, members]) => (
        <details key={name} open>
          <summary>
            <ChevronRight />
            <span className="clip">{name}</span>
          </summary>
          <div className="twig">
            <Branches functions={members} depth={depth + 1} current={current} />
          </div>
        </details>
      ))}
      {leaves.map(({ name, kind, branch, internal }) => (
        <Link key={name} href={href("/functions", { name })} aria-current={name === current && "page"}>
          <KindMark kind={kind} />
          <span className="grow clip">{branch[depth]}</span>
          {internal && <Lock className="faint" aria-label="internal" />}
        </Link>
      ))}
    </>
  );
}
