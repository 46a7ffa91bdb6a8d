import { Activity } from "lucide-react";
import { Link } from "wouter";
import { hrefTo, useComponent } from "../shell/place.ts";
import { count, duration, percent } from "../ui/format.ts";
import { Section, Table } from "../ui/layout.tsx";
import { Await, Empty } from "../ui/states.tsx";
import { KindMark } from "./FunctionTree.tsx";
import { callsIn, type Named, useSummary } from "./statistics.ts";

const LISTED = 25;

export function FunctionLink({ to }: { to: Named }) {
  return (
    <Link className="mono" href={hrefTo("/functions", { component: to.component, name: to.function })}>
      {to.component && `${to.component}/`}
      {to.function}
    </Link>
  );
}

export function Busiest() {
  const { path } = useComponent();
  return (
    <Section title="Busiest functions">
      <Await value={useSummary()}>
        {({ functions }) => {
          const own = functions
            .filter((each) => each.component === path)
            .sort((a, b) => callsIn(b) - callsIn(a));
          if (own.length === 0) return <Empty icon={Activity} title="Nothing has run in the last hour" />;
          return (
            <Table headings={["Function", "#Calls", "#Errors", "#Median", "#p95", "#Cache hits"]}>
              {own.slice(0, LISTED).map((each) => (
                <tr key={each.function}>
                  <td>
                    <span className="row">
                      <KindMark kind={each.kind} />
                      <FunctionLink to={each} />
                    </span>
                  </td>
                  <td className="number">{count(callsIn(each))}</td>
                  <td className={`number ${each.errors > 0 ? "bad" : "faint"}`}>{count(each.errors)}</td>
                  <td className="number">{duration(each.p50)}</td>
                  <td className="number">{duration(each.p95)}</td>
                  <td className="number">
                    {each.kind === "Query" ? percent(each.hits, callsIn(each)) : "–"}
                  </td>
                </tr>
              ))}
            </Table>
          );
        }}
      </Await>
    </Section>
  );
}
