import { ConvexError, v } from "convex/values";
import { mutation, query } from "./_generated/server";
import { MAX_AUTHOR_LENGTH, MAX_BODY_LENGTH } from "./limits";

/** The latest messages, newest first. Every open page gets a new result when one is sent. */
export const list = query({
  args: {},
  handler: (ctx) => ctx.db.query("messages").order("desc").take(100),
});

export const send = mutation({
  args: { author: v.string(), body: v.string() },
  handler: async (ctx, { author, body }) => {
    await ctx.db.insert("messages", {
      author: required("name", author, MAX_AUTHOR_LENGTH),
      body: required("message", body, MAX_BODY_LENGTH),
    });
  },
});

function required(what: string, text: string, maxLength: number): string {
  const trimmed = text.trim();
  if (trimmed === "" || trimmed.length > maxLength) {
    throw new ConvexError(`Your ${what} needs 1 to ${maxLength} characters.`);
  }
  return trimmed;
}
