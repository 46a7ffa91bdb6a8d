import { mutation, query } from "./_generated/server";

export const open = mutation(async (ctx, { accounts, balance }) => {
  for (let number = 0; number < accounts; number++) {
    await ctx.db.insert("accounts", { number, balance, version: 0 });
  }
});

async function book(ctx, account, amount) {
  const row = await ctx.db
    .query("accounts")
    .withIndex("by_number", (q) => q.eq("number", account))
    .unique();
  await ctx.db.patch(row._id, { balance: row.balance + amount, version: row.version + 1 });
  return { account, amount, version: row.version + 1 };
}

export const transfer = mutation(async (ctx, { id, from, to, amount }) => {
  const entries = [await book(ctx, from, -amount), await book(ctx, to, amount)];
  await ctx.db.insert("ledger", { id, entries });
});

export const accounts = query(async (ctx) => {
  const rows = await ctx.db.query("accounts").withIndex("by_number").collect();
  return rows.map(({ balance, version }) => ({ balance, version }));
});

export const ledger = query((ctx, { cursor }) => ctx.db.query("ledger").paginate({ cursor, numItems: 1000 }));
