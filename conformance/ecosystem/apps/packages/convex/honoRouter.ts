import { HttpRouterWithHono } from "convex-helpers/server/hono";
import { Hono } from "hono";
import { setCookie } from "hono/cookie";
import { cors } from "hono/cors";
import { api } from "./_generated/api";

const app = new Hono();
app.use("/topics/*", cors({ origin: "https://app.example" }));
app.get("/topics/:topic", async (c) => c.json(await c.env.runQuery(api.events.list, c.req.param())));
app.post("/form", async (c) => {
  const { name } = await c.req.parseBody();
  setCookie(c, "name", name);
  setCookie(c, "seen", "1");
  return c.text(`Hello, ${name}`, 201);
});
app.notFound((c) => c.text("Hono has no such route", 404));

export default new HttpRouterWithHono(app);
