import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { temporaryFolder } from "../files.ts";

/** Settings for TLS between nodes: a new authority, and a certificate that it signed. */
export function clusterTls() {
  const folder = temporaryFolder("tls");
  const issue = (name: string, ...flags: string[]) => {
    const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", `${name}.key`];
    const certificate = ["-x509", "-days", "1", "-subj", `/CN=${name}`, "-out", `${name}.pem`];
    execFileSync("openssl", ["req", ...key, ...certificate, ...flags], { cwd: folder, stdio: "pipe" });
  };
  issue("authority");
  issue("node", "-CA", "authority.pem", "-CAkey", "authority.key", "-addext", "basicConstraints=CA:FALSE");
  return {
    HULL_CLUSTER_TLS_CERT: join(folder, "node.pem"),
    HULL_CLUSTER_TLS_KEY: join(folder, "node.key"),
    HULL_CLUSTER_TLS_CA: join(folder, "authority.pem"),
  };
}
