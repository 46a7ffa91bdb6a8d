import { Rocket } from "lucide-react";
import { useDeploymentQuery } from "../session/live.ts";
import { Badge, When } from "../ui/controls.tsx";
import { dateTime } from "../ui/format.ts";
import { Section, Table } from "../ui/layout.tsx";
import { Await, Empty } from "../ui/states.tsx";

const NAMED_CHANGES = 6;

interface ComponentDiff {
  diffType: { type: "create" | "modify" | "remount" | "unmount" };
  moduleDiff: Record<"added" | "removed", string[]>;
  cronDiff: Record<"added" | "updated" | "deleted", string[]>;
  indexDiff: Record<`${"added" | "removed" | "enabled" | "disabled"}_indexes`, { name: string }[]>;
}

interface Deploy {
  _id: string;
  _creationTime: number;
  message: string | null;
  changes: { componentDiffs: Record<string, ComponentDiff>; authDiff: Record<"added" | "removed", string[]> };
}

function changesIn({ changes }: Deploy): string[] {
  const lines: string[] = [];
  function note(what: string, names: string[]) {
    const more = names.length > NAMED_CHANGES ? ` and ${names.length - NAMED_CHANGES} more` : "";
    if (names.length > 0) lines.push(`${what}: ${names.slice(0, NAMED_CHANGES).join(", ")}${more}`);
  }
  for (const [path, { diffType, moduleDiff, cronDiff, indexDiff }] of Object.entries(
    changes.componentDiffs,
  )) {
    const where = path && ` in ${path}`;
    if (path && diffType.type !== "modify")
      note(`Component ${diffType.type === "unmount" ? "un" : ""}mounted`, [path]);
    for (const [verb, names] of Object.entries(moduleDiff)) note(`Modules ${verb}${where}`, names);
    for (const [verb, names] of Object.entries(cronDiff)) note(`Crons ${verb}${where}`, names);
    for (const [list, indexes] of Object.entries(indexDiff)) {
      note(
        `Indexes ${list.split("_")[0]}${where}`,
        indexes.map(({ name }) => name),
      );
    }
  }
  if (changes.authDiff.added.length + changes.authDiff.removed.length > 0)
    lines.push("Authentication providers changed");
  return lines.length > 0 ? lines : ["The same modules, indexes and crons"];
}

export function Deploys() {
  return (
    <Section title="Deploy history" note="The latest pushes that went live.">
      <Await value={useDeploymentQuery<Deploy[]>("frontend/deploys")}>
        {(deploys) =>
          deploys.length === 0 ? (
            <Empty icon={Rocket} title="Nothing has been deployed">
              Push your app with <code>npx convex dev</code> or <code>npx convex deploy</code>.
            </Empty>
          ) : (
            <Table headings={["Deployed", "Changes", "~State"]}>
              {deploys.map((deploy, place) => (
                <tr key={deploy._id} className="top">
                  <td className="snug">
                    <When millis={deploy._creationTime} />
                    <p className="muted small">{dateTime(deploy._creationTime)}</p>
                  </td>
                  <td>
                    {deploy.message && <p className="strong">{deploy.message}</p>}
                    {changesIn(deploy).map((line) => (
                      <p key={line} className="muted">
                        {line}
                      </p>
                    ))}
                  </td>
                  <td className="actions">{place === 0 && <Badge tone="good">Live</Badge>}</td>
                </tr>
              ))}
            </Table>
          )
        }
      </Await>
    </Section>
  );
}
