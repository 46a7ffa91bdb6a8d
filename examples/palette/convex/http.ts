import { type HonoWithConvex, HttpRouterWithHono } from "convex-helpers/server/hono";
import { type Context, Hono } from "hono";
import type { z } from "zod";
import { internal } from "./_generated/api";
import type { ActionCtx } from "./_generated/server";
import { type Collection, collections, type Envelope, publicId, shapes } from "./collections";

class Refusal extends Error {
  readonly response: Response;

  constructor(status: number, code: string, message: string, details?: unknown) {
    super(message);
    const body: Envelope<never> = { success: false, error: { code, message, details } };
    this.response = Response.json(body, { status });
  }
}

function answer<Data>(data: Data | null, status = 200): Response {
  if (data === null) throw new Refusal(404, "NOT_FOUND", "No record has that id.");
  return Response.json({ success: true, data } satisfies Envelope<Data>, { status });
}

function checked<Output>(shape: z.ZodType<Output>, input: unknown, subject: string): Output {
  const result = shape.safeParse(input);
  if (result.success) return result.data;
  const details = result.error.issues.map(({ path, message }) => ({ field: path.join("."), message }));
  throw new Refusal(400, "VALIDATION_ERROR", `The ${subject} is not valid.`, details);
}

async function fieldsOf(context: Context, collection: Collection): Promise<unknown> {
  const body: unknown = await context.req.json().catch(() => {
    throw new Refusal(400, "INVALID_JSON", "The body is not JSON.");
  });
  return checked<unknown>(shapes[collection], body, "record");
}

const app: HonoWithConvex<ActionCtx> = new Hono();

for (const collection of collections) {
  const target = (context: Context) => ({ collection, id: checked(publicId, context.req.param("id"), "id") });
  app
    .get(`/api/${collection}`, async (c) =>
      answer(await c.env.runQuery(internal.records.list, { collection, after: c.req.query("cursor") ?? "" })),
    )
    .post(async (c) =>
      answer(
        await c.env.runMutation(internal.records.put, { collection, fields: await fieldsOf(c, collection) }),
        201,
      ),
    );
  app
    .get(`/api/${collection}/:id`, async (c) => answer(await c.env.runQuery(internal.records.get, target(c))))
    .put(async (c) =>
      answer(
        await c.env.runMutation(internal.records.put, {
          ...target(c),
          fields: await fieldsOf(c, collection),
        }),
      ),
    )
    .delete(async (c) => answer(await c.env.runMutation(internal.records.remove, target(c))));
}

app.notFound(() => new Refusal(404, "NOT_FOUND", `The collections are ${collections.join(", ")}.`).response);

app.onError((error) => {
  if (error instanceof Refusal) return error.response;
  console.error(error);
  return new Refusal(500, "INTERNAL_ERROR", "The request failed; see the function log.").response;
});

export default new HttpRouterWithHono(app);
