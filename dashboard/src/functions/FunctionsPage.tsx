import { ScrollText, SquareFunction } from "lucide-react";
import { Link } from "wouter";
import { useHref, useParameter } from "../shell/place.ts";
import { Badge } from "../ui/controls.tsx";
import { Page } from "../ui/layout.tsx";
import { Empty, Pending } from "../ui/states.tsx";
import { Busiest } from "./Busiest.tsx";
import { Charts } from "./Charts.tsx";
import { FunctionTree } from "./FunctionTree.tsx";
import { Runner } from "./Runner.tsx";
import { type FunctionSpec, useFunctions } from "./specs.ts";

export function FunctionsPage() {
  const { data: functions, error } = useFunctions();
  const [name] = useParameter("name");
  if (!functions) return <Pending error={error} />;
  if (functions.length === 0) {
    return (
      <Page title="Functions">
        <Empty icon={SquareFunction} title="No functions yet">
          Write one in your app's <code>convex</code> folder, and push it with <code>npx convex dev</code>.
        </Empty>
      </Page>
    );
  }
  const chosen = functions.find((each) => each.name === name);
  return (
    <div className="split">
      <FunctionTree functions={functions} current={name} />
      {chosen ? (
        <OneFunction key={name} spec={chosen} />
      ) : name ? (
        <Empty icon={SquareFunction} title={`There is no function named ${name}`} />
      ) : (
        <Page title="Functions" note="The last hour">
          <div className="sheet">
            <Charts cached />
            <Busiest />
          </div>
        </Page>
      )}
    </div>
  );
}

function OneFunction({ spec }: { spec: FunctionSpec }) {
  const href = useHref();
  const kind = spec.kind === "HttpAction" ? "HTTP action" : spec.kind.toLowerCase();
  return (
    <Page
      title={spec.name}
      note={<Badge>{spec.internal ? `internal ${kind}` : kind}</Badge>}
      actions={
        <Link className="button" href={href("/logs", { function: spec.name })}>
          <ScrollText />
          Logs
        </Link>
      }
    >
      <div className="sheet">
        {spec.kind !== "HttpAction" && <Runner spec={spec} />}
        <Charts name={spec.name} cached={spec.kind === "Query"} />
      </div>
    </Page>
  );
}
