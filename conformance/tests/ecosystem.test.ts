import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { after, test } from "node:test";
import { fetchMutation, fetchQuery, preloadedQueryResult, preloadQuery } from "convex/nextjs";
import { anyApi } from "convex/server";
import { startHull, watch } from "../harness/index.ts";

/** Speaks OpenAI's chat protocol: asks for the `add` tool if told to add, and otherwise says what it was given. */
const model = createServer(async (request, response) => {
  const { messages, stream } = await json(request);
  const last = messages.at(-1);
  const call = { id: "1", type: "function", function: { name: "add", arguments: '{"a":2,"b":3}' } };
  const message =
    last.content === "add"
      ? { tool_calls: [call] }
      : { content: `${messages.length} messages, then ${last.content}` };
  const finish_reason = message.content ? "stop" : "tool_calls";
  if (!stream) return response.end(JSON.stringify({ choices: [{ message, finish_reason }] }));
  response.setHeader("Content-Type", "text/event-stream");
  const send = (choice) => response.write(`data: ${JSON.stringify({ choices: [choice] })}\n\n`);
  for (const content of message.content.split(/(?= )/)) send({ delta: { content } });
  send({ delta: {}, finish_reason });
  response.end("data: [DONE]\n\n");
}).listen(0, "127.0.0.1");
await once(model, "listening");
after(() => model.close());

const hull = await startHull();
await hull.setEnv({ MODEL_URL: `http://127.0.0.1:${model.address().port}` });
const app = await hull.deploy("packages");
const client = hull.client();
const events = (topic) => watch(client, "events:list", { topic });
const times = (count, run) => Promise.all(Array.from({ length: count }, (_, index) => run(index)));

test("workpool runs no more at once than its limit, and reports each completion", async () => {
  await client.mutation("pool:enqueueSlow", { count: 9 });
  await events("slow").until(Array(9).fill({ kind: "success", returnValue: null }));
  let running = 0;
  const levels = (await client.query("events:list", { topic: "running" })).map((step) => {
    running += step;
    return running;
  });
  assert.equal(levels.length, 18);
  assert.ok(Math.max(...levels) <= 3, `${levels}`);
});

test("workpool retries, gives up, and cancels", async () => {
  await client.mutation("pool:enqueueFlaky", { topic: "recovers", failures: 2 });
  await client.mutation("pool:enqueueFlaky", { topic: "hopeless", failures: 9 });
  await client.mutation("pool:cancel", { id: await client.mutation("pool:enqueueLater", {}) });
  await events("recovers done").until([{ kind: "success", returnValue: 3 }]);
  await events("hopeless done").until(
    ([done]) => done?.kind === "failed" && /attempt 3 failed/.test(done.error),
  );
  await events("later").until([{ kind: "canceled" }]);
  await events("never").until([]);
});

test("aggregate keeps counts, sums and ranks under concurrent writes", async () => {
  const summary = watch(client, "scores:summary", {});
  const ids = await times(30, (points) => hull.http().mutation("scores:add", { points }));
  await client.mutation("scores:remove", { id: ids[29] });
  await summary.until({ count: 29, sum: 406, highest: 28, belowTen: 10 });
});

test("migrations runs a migration to its end in batches", async () => {
  await client.mutation("scores:migrate", {});
  await watch(client, "scores:migration", {}).until((status) => status.isDone && status.processed === 29);
  for (const score of await client.query("scores:all", {})) assert.equal(score.doubled, score.points * 2);
});

test("rate-limiter admits exactly its allowance", async () => {
  const verdicts = await times(12, () => hull.http().mutation("small:send", { key: "ada" }));
  assert.equal(verdicts.filter((verdict) => verdict.ok).length, 5);
  await assert.rejects(client.mutation("small:send", { key: "ada", throws: true }), (error) => {
    return error.data.kind === "RateLimited";
  });
  assert.ok((await client.mutation("small:send", { key: "grace" })).ok);
});

test("sharded-counter counts concurrent increments", async () => {
  await times(40, () => hull.http().mutation("small:like"));
  assert.equal(await hull.http().query("small:likes"), 40);
});

test("action-retrier retries until the action succeeds", async () => {
  const id = await client.mutation("small:retry", { topic: "retried", failures: 2 });
  await watch(client, "small:retryStatus", { id }).until({
    type: "completed",
    result: { type: "success", returnValue: 3 },
  });
});

test("crons registers and removes a cron at run time", async () => {
  await client.mutation("small:startTicking", {});
  assert.deepEqual(await client.query("small:cronNames", {}), ["tick"]);
  await events("tick").until((ticks) => ticks.length >= 2);
  await client.mutation("small:stopTicking", {});
  assert.deepEqual(await client.query("small:cronNames", {}), []);
});

test("presence shows who is there, who left and who fell silent", async () => {
  const ada = await client.mutation("small:heartbeat", { user: "ada", interval: 60_000 });
  const grace = await client.mutation("small:heartbeat", { user: "grace", interval: 60_000 });
  const online = watch(client, "small:online", { roomToken: ada.roomToken });
  await online.until(["ada", "grace"]);
  await client.mutation("small:leave", { sessionToken: grace.sessionToken });
  await online.until(["ada"]);
  await client.mutation("small:heartbeat", { user: "ada", interval: 100 });
  await online.until([]);
});

test("agent calls a tool, streams, and keeps the thread", async () => {
  const threadId = await client.mutation("assistant:newThread", {});
  assert.equal(await client.action("assistant:ask", { threadId, prompt: "add" }), "3 messages, then 5");
  assert.equal(
    await client.action("assistant:stream", { threadId, prompt: "more" }),
    "5 messages, then more",
  );
  await watch(client, "assistant:transcript", { threadId }).until([
    "user: add",
    "assistant: 3 messages, then 5",
    "user: more",
    "assistant: 5 messages, then more",
  ]);
});

test("convex-helpers: custom functions, row-level security, triggers, zod and the paginator", async () => {
  const [ada, grace] = ["ada", "grace"].map((subject) =>
    hull.adminHttp({ subject, issuer: "https://id.example" }),
  );
  for (const text of ["one", "two", "three"]) await ada.mutation("notes:add", { text });
  const id = await grace.mutation("notes:add", { text: "hers" });
  assert.deepEqual(await grace.query("notes:mine"), ["hers"]);
  await assert.rejects(ada.mutation("notes:remove", { id }), /no read access/);
  await assert.rejects(ada.mutation("notes:add", { text: "x" }), /ZodError/);
  await assert.rejects(ada.mutation("notes:add", { text: "forbidden" }), /A trigger refused/);
  await grace.mutation("notes:remove", { id });
  await events("note changes").until(["insert", "insert", "insert", "insert", "delete"]);

  const first = await ada.query("notes:page", { owner: "ada", cursor: null });
  const second = await ada.query("notes:page", { owner: "ada", cursor: first.continueCursor });
  const texts = [first, second].map(({ page }) => page.map((note) => note.text));
  assert.deepEqual(texts, [["one", "two"], ["three"]]);
  assert.ok(second.isDone);
});

test("better-convex: procedures and the HTTP router", async () => {
  await client.mutation("procedures:record", { amount: 4 });
  await assert.rejects(client.mutation("procedures:record", { amount: -1 }), /ZodError/);
  await assert.rejects(client.mutation("procedures:record", { amount: 101 }), (error) => {
    return error.data.code === "FORBIDDEN";
  });
  const post = (body) =>
    fetch(`${hull.siteUrl}/rpc/amounts`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
    });
  assert.deepEqual(await (await post({ amount: 6 })).json(), { total: 10 });
  assert.equal((await post({ amount: "six" })).status, 400);
});

test("convex/nextjs fetches and preloads", async () => {
  const options = { url: hull.url };
  await fetchMutation(anyApi.procedures.record, { amount: 1 }, options);
  assert.equal(await fetchQuery(anyApi.procedures.total, {}, options), 11);
  const preloaded = await preloadQuery(anyApi.events.list, { topic: "amounts" }, options);
  assert.deepEqual(preloadedQueryResult(preloaded), [4, 6, 1]);
});

test("Hono serves as the HTTP router", async () => {
  app.write("convex/http.ts", 'export { default } from "./honoRouter";\n');
  await app.deploy();
  const listed = await fetch(`${hull.siteUrl}/topics/amounts`, {
    headers: { Origin: "https://app.example" },
  });
  assert.equal(listed.headers.get("access-control-allow-origin"), "https://app.example");
  assert.deepEqual(await listed.json(), [4, 6, 1]);
  const body = new FormData();
  body.set("name", "Ada");
  const posted = await fetch(`${hull.siteUrl}/form`, { method: "POST", body });
  assert.deepEqual([posted.status, await posted.text()], [201, "Hello, Ada"]);
  assert.deepEqual(posted.headers.getSetCookie(), ["name=Ada; Path=/", "seen=1; Path=/"]);
  assert.equal(await (await fetch(`${hull.siteUrl}/nowhere`)).text(), "Hono has no such route");
});

test("workflow runs steps, waits for an event, and finishes after a SIGKILL midway", async () => {
  const workflowId = await client.mutation("flow:begin", { topic: "order" });
  const status = watch(client, "flow:status", { workflowId });
  await events("order").until(["placed", "charged"]);
  await client.mutation("flow:approve", { workflowId, value: "ada" });
  await events("order").until((list) => list.length >= 3);
  await hull.kill();
  await hull.start();
  await status.until({
    type: "completed",
    result: { attempts: 2, approver: "ada", events: ["placed", "charged", 0, 1, 2, 3, 4] },
  });
});
