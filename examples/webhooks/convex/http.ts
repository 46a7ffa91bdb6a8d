import type { WorkflowId } from "@convex-dev/workflow";
import { httpRouter } from "convex/server";
import { internal } from "./_generated/api";
import { httpAction } from "./_generated/server";
import { isSigned, secrets } from "./signature";

const MAX_BODY_BYTES = 64 * 1024;

const refuse = (status: number, error: string): Response => Response.json({ error }, { status });

const lastSegment = (request: Request): string => new URL(request.url).pathname.split("/").slice(2).join("/");

async function refusalOf(request: Request, message: BufferSource): Promise<Response | null> {
  if (secrets().length === 0) return refuse(503, "Set WEBHOOK_SECRET first.");
  return (await isSigned(request, message)) ? null : refuse(401, "X-Signature is missing or wrong.");
}

/** Null once it grows past the limit: the sender is not known yet, so it must not fill memory. */
async function readBody(request: Request): Promise<ArrayBuffer | null> {
  const chunks: BlobPart[] = [];
  let size = 0;
  for await (const chunk of request.body ?? []) {
    size += chunk.length;
    if (size > MAX_BODY_BYTES) return null;
    chunks.push(chunk);
  }
  return new Blob(chunks).arrayBuffer();
}

function parse(payload: string): { requestId?: unknown } | null {
  try {
    const json: unknown = JSON.parse(payload);
    return typeof json === "object" && !Array.isArray(json) ? json : null;
  } catch {
    return null;
  }
}

const http = httpRouter();

http.route({
  pathPrefix: "/webhooks/",
  method: "POST",
  handler: httpAction(async (ctx, request) => {
    const body = await readBody(request);
    if (!body) return refuse(413, `The body is larger than ${MAX_BODY_BYTES} bytes.`);
    const refusal = await refusalOf(request, body);
    if (refusal) return refusal;
    const payload = new TextDecoder().decode(body);
    const json = parse(payload);
    if (!json) return refuse(400, "The body must be a JSON object.");
    const { requestId } = json;
    if (requestId !== undefined && typeof requestId !== "string")
      return refuse(400, "requestId must be a string.");
    const workflow = lastSegment(request);
    const executionId = await ctx.runMutation(internal.executions.begin, { workflow, requestId, payload });
    if (!executionId) return refuse(404, `No workflow is named ${workflow}.`);
    return Response.json({ executionId }, { status: 202 });
  }),
});

http.route({
  pathPrefix: "/executions/",
  method: "GET",
  handler: httpAction(async (ctx, request) => {
    const executionId = lastSegment(request) as WorkflowId;
    const refusal = await refusalOf(request, new TextEncoder().encode(executionId));
    if (refusal) return refusal;
    const execution = await ctx.runQuery(internal.executions.lookUp, { executionId });
    return execution ? Response.json(execution) : refuse(404, "No execution has that id.");
  }),
});

export default http;
