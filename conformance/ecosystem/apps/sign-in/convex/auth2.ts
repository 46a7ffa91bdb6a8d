import { setupUsernamePassword } from "@convex-dev/auth/methods/username-password/server";
import { getAuthUserId, setupConvexAuth } from "@convex-dev/auth/server";
import { components, internal } from "./_generated/api";
import { internalMutation, query } from "./_generated/server";

const auth = setupConvexAuth({ component: components.auth });
export const { signOut } = auth;

export const { signUpWithUsernamePassword, signInWithUsernamePassword } = setupUsernamePassword(auth, {
  component: components.authPassword,
  usernameComponent: components.authUsername,
}).attachUserCallbacks({ createUser: internal.auth2.createUser });

export const createUser = internalMutation((ctx) => ctx.db.insert("users", {}));

export const me = query((ctx) => getAuthUserId(ctx, components.auth));
