import { action } from "./_generated/server";

export const nearest = action(
  (ctx, { table = "points", index = "small", field = "group", groups, ...query }) => {
    const filter = (q) => q.or(...groups.map((group) => q.eq(field, group ?? undefined)));
    return ctx.vectorSearch(table, index, { ...query, filter: groups && filter });
  },
);
