import { httpRouter } from "convex/server";
import { httpAction } from "./_generated/server";

const http = httpRouter();
const get = (path, handler) => http.route({ method: "GET", path, handler: httpAction(handler) });

get("/url", (_, request) => new Response(request.url));
get("/keys", () => new Response(process.env.JWKS));
get("/.well-known/openid-configuration", () =>
  Response.json({ issuer: process.env.CONVEX_SITE_URL, jwks_uri: `${process.env.CONVEX_SITE_URL}/keys` }),
);

export default http;
