import { useParams } from "wouter";
import { useHref } from "../shell/place.ts";
import { Tabs } from "../ui/controls.tsx";
import { Page } from "../ui/layout.tsx";
import { Crons } from "./Crons.tsx";
import { Jobs } from "./Jobs.tsx";

export function SchedulesPage() {
  const { part } = useParams();
  const href = useHref();
  const tabs = [
    { title: "Pending", href: href("/schedules"), current: part !== "ended" && part !== "crons" },
    { title: "Ended", href: href("/schedules/ended"), current: part === "ended" },
    { title: "Crons", href: href("/schedules/crons"), current: part === "crons" },
  ];
  return (
    <Page title="Schedules">
      <Tabs tabs={tabs} />
      {part === "crons" ? <Crons /> : <Jobs key={part} ended={part === "ended"} />}
    </Page>
  );
}
