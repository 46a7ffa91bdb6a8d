import { httpRouter } from "convex/server";
import { auth } from "./auth";
import { client, createAuth } from "./better";

const http = httpRouter();
if (process.env.SITE_ISSUER === "better-auth") client.registerRoutes(http, createAuth);
else auth.addHttpRoutes(http);
export default http;
