import { useParams } from "wouter";
import { useHref } from "../shell/place.ts";
import { Tabs } from "../ui/controls.tsx";
import { Page } from "../ui/layout.tsx";
import { AdminKeys } from "./AdminKeys.tsx";
import { AuthProviders } from "./AuthProviders.tsx";
import { Backups } from "./Backups.tsx";
import { Deploys } from "./Deploys.tsx";
import { Environment } from "./Environment.tsx";

const SECTIONS = [
  { name: "environment", title: "Environment", Contents: Environment },
  { name: "authentication", title: "Authentication", Contents: AuthProviders },
  { name: "keys", title: "Admin keys", Contents: AdminKeys },
  { name: "deploys", title: "Deploys", Contents: Deploys },
  { name: "backups", title: "Backups and exports", Contents: Backups },
] as const;

export function SettingsPage() {
  const { part } = useParams();
  const href = useHref();
  const chosen = SECTIONS.find(({ name }) => name === part) ?? SECTIONS[0];
  return (
    <Page title="Settings">
      <Tabs
        tabs={SECTIONS.map(({ name, title }) => ({
          title,
          href: href(`/settings/${name}`),
          current: name === chosen.name,
        }))}
      />
      <div className="sheet">
        <chosen.Contents />
      </div>
    </Page>
  );
}
