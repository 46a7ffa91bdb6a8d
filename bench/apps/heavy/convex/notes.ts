import { mutation } from "./_generated/server";
import { note } from "./shared";

export const add = mutation((ctx, args) => ctx.db.insert("notes", note.parse(args)));
