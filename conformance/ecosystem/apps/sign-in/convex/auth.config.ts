import { convexAuthProvider } from "@convex-dev/auth/server";
import { getAuthConfigProvider } from "@convex-dev/better-auth/auth-config";

// Convex Auth 0.0.x and Better Auth both name the site as the issuer, so they take turns.
const siteProvider =
  process.env.SITE_ISSUER === "better-auth"
    ? getAuthConfigProvider()
    : { domain: process.env.CONVEX_SITE_URL, applicationID: "convex" };

export default { providers: [convexAuthProvider(), siteProvider] };
