import { query } from "./_generated/server";

// V8 cannot put this object into a heap snapshot.
const euros = new Intl.NumberFormat("de-DE", { style: "currency", currency: "EUR" });
let calls = 0;

export const format = query((_, { amount }) => ({
  calls: ++calls,
  price: euros.format(amount),
  month: new Intl.DateTimeFormat("fr", { month: "long" }).format(0),
  isLetter: /\p{L}/u.test("é"),
}));
