import { ShieldCheck } from "lucide-react";
import { useDeploymentQuery } from "../session/live.ts";
import { Badge } from "../ui/controls.tsx";
import { Section, Table } from "../ui/layout.tsx";
import { Await, Empty } from "../ui/states.tsx";

interface Provider {
  type?: "oidc" | "customJwt";
  domain?: string;
  issuer?: string;
  applicationID?: string;
  jwks?: string;
  algorithm?: string;
}

export function AuthProviders() {
  return (
    <Section
      title="Authentication providers"
      note="Hull accepts the tokens that these issue. They change with a push."
    >
      <Await value={useDeploymentQuery<Provider[]>("frontend/authProviders")}>
        {(providers) =>
          providers.length === 0 ? (
            <Empty icon={ShieldCheck} title="No providers">
              To sign users in, name a provider in <code>convex/auth.config.ts</code>.
            </Empty>
          ) : (
            <Table headings={["Issuer", "Kind", "Application id", "Keys"]}>
              {providers.map((provider) => (
                <tr key={JSON.stringify(provider)}>
                  <td className="mono">{provider.domain ?? provider.issuer}</td>
                  <td>
                    <Badge>
                      {provider.type === "customJwt" ? `JWT, ${provider.algorithm}` : "OpenID Connect"}
                    </Badge>
                  </td>
                  <td className="mono">{provider.applicationID ?? <span className="faint">any</span>}</td>
                  <td className="muted">
                    {provider.jwks?.replace(/^data:.*/s, "In the configuration") ?? "By discovery"}
                  </td>
                </tr>
              ))}
            </Table>
          )
        }
      </Await>
    </Section>
  );
}
