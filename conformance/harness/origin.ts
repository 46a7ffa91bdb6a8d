/** A loopback server for apps to `fetch` from. */
import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { PassThrough, type Writable } from "node:stream";
import { buffer } from "node:stream/consumers";
import zlib from "node:zlib";

type Route = (response: ServerResponse, query: Record<string, string>, request: IncomingMessage) => unknown;

export interface Origin {
  url: string;
  close(): void;
}

const INSPECTED_HEADERS = [
  "authorization",
  "content-length",
  "content-type",
  "cookie",
  "transfer-encoding",
  "x-test",
];

const ENCODERS: Record<string, [header: string, encode: (plain: Buffer) => Buffer]> = {
  gzip: ["gzip", zlib.gzipSync],
  "gzip-twice": ["gzip", (plain) => Buffer.concat([zlib.gzipSync(plain), zlib.gzipSync(plain)])],
  deflate: ["deflate", zlib.deflateSync],
  "deflate-raw": ["deflate", zlib.deflateRawSync],
  br: [
    "br",
    (plain) => zlib.brotliCompressSync(plain, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 2 } }),
  ],
  unknown: ["unknown", (plain) => plain],
  corrupt: ["gzip", (plain) => plain],
};

function flushingEncoder(coding: string | undefined) {
  if (coding === "gzip") return zlib.createGzip({ flush: zlib.constants.Z_SYNC_FLUSH });
  if (coding === "br") return zlib.createBrotliCompress({ flush: zlib.constants.BROTLI_OPERATION_FLUSH });
  return new PassThrough();
}

function routes(): Record<string, Route> {
  const held = new Map<string | undefined, { body: Writable; closed: Promise<unknown> }>();
  const waiting: ServerResponse[] = [];
  return {
    "/teapot": (response, _, request) =>
      response
        .writeHead(418, "Short And Stout", { "set-cookie": ["a=1", "b=2"], "x-latin": "é" })
        .end(Buffer.from(`${request.url}`)),
    "/inspect": async (response, _, request) => {
      const sha256 = createHash("sha256")
        .update(await buffer(request))
        .digest("hex");
      const headers = Object.fromEntries(INSPECTED_HEADERS.map((name) => [name, request.headers[name]]));
      response.end(JSON.stringify({ method: request.method, headers, sha256 }));
    },
    "/echo": (response, _, request) => request.pipe(response),
    "/reencode-form": async (response, _, request) => {
      const headers = { "content-type": `${request.headers["content-type"]}` };
      const encoded = new Response(
        await new Response(new Uint8Array(await buffer(request)), { headers }).formData(),
      );
      response
        .writeHead(200, Object.fromEntries(encoded.headers))
        .end(Buffer.from(await encoded.arrayBuffer()));
    },
    "/encoded": (response, { coding = "", size }) => {
      const [header, encode] = ENCODERS[coding] ?? [];
      response
        .writeHead(200, { "content-encoding": header })
        .end(encode?.(Buffer.alloc(Number(size), "some text ")));
    },
    "/redirect": (response, { status, to }) => response.writeHead(Number(status), { location: to }).end(),
    "/hops": (response, { left }) =>
      left === "0"
        ? response.end("true")
        : response.writeHead(302, { location: `?left=${Number(left) - 1}` }).end(),
    "/held": (response, { id, coding }) => {
      const body = flushingEncoder(coding);
      body.pipe(response.writeHead(200, { "content-encoding": coding }));
      body.write("first");
      held.set(id, { body, closed: once(response, "close") });
    },
    "/release": (response, { id }) => {
      held.get(id)?.body.end("second");
      response.end();
    },
    "/closed": async (response, { id }) => response.end(`${(await held.get(id)?.closed) !== undefined}`),
    "/rendezvous": (response, { size }) => {
      if (waiting.push(response) === Number(size)) for (const each of waiting.splice(0)) each.end("true");
    },
    "/silent": () => {},
    "/hang-up": (response) => response.destroy(),
    "/cut-short": (response) =>
      response.writeHead(200, { "content-length": 10 }).write("part", () => response.destroy()),
  };
}

export async function startOrigin(): Promise<Origin> {
  const table = routes();
  const server = createServer(async (request, response) => {
    const url = new URL(`${request.url}`, "http://origin");
    const route = table[url.pathname] ?? (() => response.writeHead(404).end());
    try {
      await route(response, Object.fromEntries(url.searchParams), request);
    } catch {
      // Tests abandon requests midway on purpose.
      response.destroy();
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  };
}
