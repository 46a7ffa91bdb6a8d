/** What only actions need: stored files as `Blob`s, and HTTP exchanges. */
import { type BlobArguments, blobSyscall } from "../shared/blobs.ts";
import type { Namespace } from "../shared/functions.ts";
import { incoming, send } from "../shared/streams.ts";
import { host } from "./sandbox-host.ts";

interface Router {
  lookup(
    path: string,
    method: string,
  ):
    | [handler: { invokeHttpAction(request: Request): Promise<unknown> }, method: string, route: string]
    | null;
}

interface Head {
  method: string;
  url: string;
  path: string;
  headers: [string, string][];
  body: number | null;
}

export function jsSyscall(op: string, args: BlobArguments): Promise<unknown> {
  return blobSyscall(host.request, host.original("Blob"), op, args);
}

function toRequest({ method, url, headers, body }: Head, signal: AbortSignal): Request {
  const hasBody = body !== null && method !== "GET" && method !== "HEAD";
  const stream = hasBody ? incoming(host.request, host.original("ReadableStream"), body) : null;
  return new (host.original("Request"))(url, {
    method,
    headers,
    signal,
    body: stream,
    duplex: "half",
  } as RequestInit);
}

async function respond(response: unknown, callerLeft: Promise<unknown>): Promise<void> {
  if (!(response instanceof host.original("Response")))
    throw new Error("HTTP actions must return a Response");
  const reader = response.body?.getReader();
  const head = { status: response.status, headers: [...response.headers], hasBody: reader !== undefined };
  const stream: number = JSON.parse((await host.request("http/respond", JSON.stringify(head))).json);
  if (reader === undefined) return;
  // A stream that is waiting for its next event would otherwise never learn that no one listens.
  callerLeft.then(() => reader.cancel()).catch(() => {});
  await send(host.request, reader, stream);
}

export async function serveHttp(module: Namespace, headJson: string): Promise<string> {
  const head: Head = JSON.parse(headJson);
  const match = (module.default as Router).lookup(head.path, head.method);
  if (!match) return "null";
  const [handler, method, route] = match;
  const abort = new (host.original("AbortController"))();
  // Answered only if the caller leaves before the response is over.
  const callerLeft = host.request("http/begin", JSON.stringify({ route: `${method} ${route}` }));
  callerLeft.then(() => abort.abort());
  await respond(await handler.invokeHttpAction(toRequest(head, abort.signal)), callerLeft);
  // Handlers often save something just after they close their stream or see the abort.
  while ((await host.request("http/settle", "{}")).json !== "true");
  return "null";
}
