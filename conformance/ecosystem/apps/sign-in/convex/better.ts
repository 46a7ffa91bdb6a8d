import { createClient } from "@convex-dev/better-auth";
import { getAuthConfigProvider } from "@convex-dev/better-auth/auth-config";
import { convex } from "@convex-dev/better-auth/plugins";
import { betterAuth } from "better-auth/minimal";
import { components } from "./_generated/api";
import { query } from "./_generated/server";

export const client = createClient(components.betterAuth);

export const createAuth = (ctx) =>
  betterAuth({
    baseURL: process.env.CONVEX_SITE_URL,
    database: client.adapter(ctx),
    emailAndPassword: { enabled: true },
    plugins: [convex({ authConfig: { providers: [getAuthConfigProvider()] } })],
  });

export const me = query(async (ctx) => (await client.safeGetAuthUser(ctx))?.name ?? null);
