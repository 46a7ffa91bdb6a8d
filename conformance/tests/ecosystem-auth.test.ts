import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";
import { exportJWK, exportPKCS8, generateKeyPair } from "jose";
import { startHull, watch } from "../harness/index.ts";

const hull = await startHull();
const keys = await generateKeyPair("RS256", { extractable: true });
await hull.setEnv({
  SITE_ISSUER: "convex-auth",
  SITE_URL: hull.siteUrl,
  JWT_PRIVATE_KEY: (await exportPKCS8(keys.privateKey)).trimEnd().replaceAll("\n", " "),
  JWKS: JSON.stringify({ keys: [{ use: "sig", ...(await exportJWK(keys.publicKey)) }] }),
  BETTER_AUTH_SECRET: randomBytes(32).toString("hex"),
});
const app = await hull.deploy("sign-in");
const http = hull.http();
const password = "a long walk by the harbour";

/** Subscribes while signed out, then signs in on the same socket. */
async function signedIn(query, token, expected) {
  const client = hull.client();
  const me = watch(client, query, {});
  await me.until(null);
  client.setAuth(async () => token);
  await me.until(expected);
  return me;
}

test("@convex-dev/auth 2: sign-up, sign-in, a live query, and sign-out", async () => {
  const account = { username: "ada", password };
  const created = await http.mutation("auth2:signUpWithUsernamePassword", account);
  const signIn = (fields) => http.mutation("auth2:signInWithUsernamePassword", { ...account, ...fields });
  assert.equal((await signIn({ password: "not the password" })).status, "error");
  const { tokens } = await signIn({});
  const me = await signedIn("auth2:me", tokens.accessToken, created.tokens.userId);
  await http.mutation("auth2:signOut", { refreshToken: tokens.refreshToken });
  await me.until(null);
});

test("@convex-dev/auth 0.0: sign-up, sign-in and a live query", async () => {
  const email = "ada@example.com";
  const signIn = (params) =>
    http.action("auth:signIn", { provider: "password", params: { email, password, ...params } });
  await signIn({ flow: "signUp" });
  await assert.rejects(signIn({ flow: "signIn", password: "not the password" }), /InvalidSecret/);
  const { tokens } = await signIn({ flow: "signIn" });
  await signedIn("auth:me", tokens.token, email);
});

test("@convex-dev/better-auth: sign-up, sign-in and a live query that follows the user", async () => {
  await hull.setEnv({ SITE_ISSUER: "better-auth" });
  await app.deploy();
  const post = (path, body, headers) =>
    fetch(`${hull.siteUrl}/api/auth/${path}`, {
      method: "POST",
      headers: { "Content-Type": "application/json", Origin: hull.siteUrl, ...headers },
      body: JSON.stringify(body),
    });
  const account = { email: "grace@example.com", password };
  const created = await post("sign-up/email", { ...account, name: "Grace" });
  assert.equal(created.status, 200, await created.text());
  assert.equal((await post("sign-in/email", { ...account, password: "not the password" })).status, 401);
  const session = await post("sign-in/email", account);
  const cookies = session.headers.getSetCookie().map((cookie) => cookie.split(";")[0]);
  const headers = { Cookie: cookies.join("; ") };
  const { token } = await (await fetch(`${hull.siteUrl}/api/auth/convex/token`, { headers })).json();
  const me = await signedIn("better:me", token, "Grace");
  await post("update-user", { name: "Grace H." }, headers);
  await me.until("Grace H.");
});
