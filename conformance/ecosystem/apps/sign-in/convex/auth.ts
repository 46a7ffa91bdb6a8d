import { Password } from "convex-auth-0/providers/Password";
import { convexAuth, getAuthUserId } from "convex-auth-0/server";
import { query } from "./_generated/server";

export const { auth, signIn, signOut, store } = convexAuth({ providers: [Password] });

export const me = query(async (ctx) => {
  const id = await getAuthUserId(ctx);
  return id && (await ctx.db.get(id)).email;
});
