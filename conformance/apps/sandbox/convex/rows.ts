import { mutation, query } from "./_generated/server";

export const add = mutation((ctx) => ctx.db.insert("rows", {}));
export const count = query((ctx, { table = "rows" }) => ctx.db.query(table).count());
