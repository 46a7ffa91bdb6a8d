/** Byte streams between an action and the server, in which the reader's pace sets the writer's. */
import type { Payload } from "../host.ts";

export type Requester = (op: string, json: string, bytes?: Uint8Array) => Promise<Payload>;

const MAX_CHUNK_BYTES = 256 * 1024;

/** A stream of the server's. Nothing is fetched before it is read. */
export function incoming(
  request: Requester,
  Stream: typeof ReadableStream,
  stream: number,
): ReadableStream<Uint8Array<ArrayBuffer>> {
  const json = JSON.stringify({ stream });
  let cancelled = false;
  return new Stream({
    type: "bytes",
    async pull(controller) {
      const { bytes } = await request("stream/read", json);
      if (cancelled) return;
      if (bytes !== undefined && bytes.length > 0) return controller.enqueue(bytes);
      controller.close();
      controller.byobRequest?.respond(0);
    },
    async cancel() {
      cancelled = true;
      await request("stream/cancel", json);
    },
  });
}

/** Sends what the reader gives, until it ends or the server's reader leaves. */
export async function send(
  request: Requester,
  reader: ReadableStreamDefaultReader<unknown>,
  stream: number,
): Promise<void> {
  const json = JSON.stringify({ stream });
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    const chunk = next.value;
    if (!(chunk instanceof Uint8Array)) throw new TypeError("A body's chunks must be Uint8Arrays");
    for (let start = 0; start < chunk.length; start += MAX_CHUNK_BYTES) {
      const wanted = await request("stream/write", json, chunk.subarray(start, start + MAX_CHUNK_BYTES));
      if (wanted.json !== "true") return reader.cancel();
    }
  }
  await request("stream/end", json);
}
