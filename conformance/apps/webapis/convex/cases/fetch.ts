import { type Cases, describeForm, outcome, outcomes, pattern, sha256, streamOf, utf8 } from "./support.ts";

const streamed = (body: ReadableStream, headers = {}) => ({ method: "POST", body, headers, duplex: "half" });
const json = async (url: string | Request, init?: RequestInit) => (await fetch(url, init)).json();
const redirect = (origin: string, status: number, to: string) =>
  `${origin}/redirect?${new URLSearchParams({ status: `${status}`, to })}`;

export const fetching: Cases = {
  "a response has its status, headers and body": async ({ origin }) => {
    const response = await fetch(`${origin}/teapot?a=b c#fragment`);
    const { status, statusText, ok, type, url, redirected, headers } = response;
    return [
      status,
      statusText,
      ok,
      type,
      url,
      redirected,
      headers.getSetCookie(),
      headers.get("x-latin"),
      await response.text(),
    ];
  },

  "every kind of request body arrives": ({ origin }) =>
    Promise.all(
      [
        {},
        { method: "POST" },
        { method: "DELETE" },
        { method: "PATCH", body: "é", headers: { "x-test": "é", authorization: "Bearer a" } },
        { method: "PUT", body: new Blob([pattern(3_000_000)], { type: "a/b" }) },
        { method: "POST", body: new URLSearchParams({ a: "b" }) },
        streamed(streamOf(pattern(600_000), new Uint8Array(), utf8("end"))),
        streamed(streamOf(utf8("ab"), utf8("c")), { "content-length": "3" }),
      ].map((init) => json(new Request(`${origin}/inspect`, init))),
    ),

  "a form is understood by another parser": async ({ origin }) => {
    const body = new FormData();
    body.append('a"é', "1\n2");
    body.append("file", new Blob([pattern(400_000)], { type: "image/png" }), "é.png");
    return describeForm(await (await fetch(`${origin}/reencode-form`, { method: "POST", body })).formData());
  },

  "some responses have no body": async ({ origin }) => [
    (await fetch(`${origin}/teapot`, { method: "HEAD" })).body,
    (await fetch(redirect(origin, 204, "/"))).body,
    await (await fetch(redirect(origin, 200, "/"))).text(),
  ],

  "compressed bodies are decoded": ({ origin }) =>
    Promise.all(
      ["gzip", "gzip-twice", "deflate", "deflate-raw", "br", "unknown"].flatMap((coding) =>
        [0, 10, 2_000_000].map(async (size) =>
          sha256(await (await fetch(`${origin}/encoded?coding=${coding}&size=${size}`)).bytes()),
        ),
      ),
    ),

  "redirects change the method as their status says": ({ origin }) =>
    Promise.all(
      [301, 302, 303, 307, 308].flatMap((status) =>
        ["POST", "PUT"].map(async (method) => {
          const response = await fetch(redirect(origin, status, "/inspect#a"), { method, body: "a" });
          return [response.redirected, response.url, await response.json()];
        }),
      ),
    ),

  "redirect modes and limits": ({ origin, otherOrigin }) => {
    const headers = { authorization: "Bearer a", cookie: "a=1", "x-test": "kept" };
    return outcomes({
      manual: async () => {
        const response = await fetch(redirect(origin, 302, "/inspect"), { redirect: "manual" });
        return [response.status, response.headers.get("location"), response.redirected];
      },
      error: () => fetch(redirect(origin, 302, "/inspect"), { redirect: "error" }),
      sameOrigin: () => json(redirect(origin, 302, "inspect"), { headers }),
      otherOrigin: () => json(redirect(origin, 302, `${otherOrigin}/inspect`), { headers }),
      twenty: () => json(`${origin}/hops?left=20`),
      twentyOne: () => json(`${origin}/hops?left=21`),
      toData: () => fetch(redirect(origin, 302, "data:,a")),
      streamAgain: () => fetch(redirect(origin, 307, "/inspect"), streamed(streamOf(utf8("a")))),
    });
  },

  "a response streams while it is being written, compressed or not": ({ origin }) =>
    Promise.all(
      ["identity", "gzip", "br"].map(async (coding) => {
        const id = crypto.randomUUID();
        const response = await fetch(`${origin}/held?id=${id}&coding=${coding}`);
        const reader = (response.body as ReadableStream).pipeThrough(new TextDecoderStream()).getReader();
        const first = await reader.read();
        await fetch(`${origin}/release?id=${id}`);
        return [first, await reader.read(), (await reader.read()).done];
      }),
    ),

  "a request streams while its response is being read": async ({ origin }) => {
    const { readable, writable } = new TransformStream();
    const writer = writable.getWriter();
    writer.write(utf8("first"));
    const response = await fetch(`${origin}/echo`, streamed(readable));
    const reader = (response.body as ReadableStream).pipeThrough(new TextDecoderStream()).getReader();
    const first = await reader.read();
    await writer.write(utf8("second"));
    await writer.close();
    return [first, await reader.read(), (await reader.read()).done];
  },

  "aborting or cancelling ends the exchange at both ends": ({ origin }) => {
    const leave = async (how: (response: Response, controller: AbortController) => unknown) => {
      const id = crypto.randomUUID();
      const controller = new AbortController();
      const response = await fetch(`${origin}/held?id=${id}&coding=identity`, { signal: controller.signal });
      return [await outcome(() => how(response, controller)), await json(`${origin}/closed?id=${id}`)];
    };
    return outcomes({
      before: () => fetch(`${origin}/inspect`, { signal: AbortSignal.abort("why") }),
      waiting: () => fetch(`${origin}/silent`, { signal: AbortSignal.timeout(20) }),
      reading: () =>
        leave((response, controller) => {
          setTimeout(() => controller.abort(), 10);
          return response.text();
        }),
      unread: () =>
        leave((response, controller) => {
          controller.abort();
          return response.text();
        }),
      cancelled: () => leave((response) => response.body?.cancel()),
    });
  },

  "failures are TypeErrors": ({ origin }) =>
    outcomes({
      hangUp: () => fetch(`${origin}/hang-up`),
      cutShort: async () => (await fetch(`${origin}/cut-short`)).text(),
      corrupt: async () => (await fetch(`${origin}/encoded?coding=corrupt&size=100`)).text(),
      scheme: () => fetch("about:nothing"),
      relative: () => fetch("/inspect"),
      textChunks: () => fetch(`${origin}/inspect`, streamed(streamOf(5))),
      shortBody: () => fetch(`${origin}/inspect`, streamed(streamOf(utf8("a")), { "content-length": "3" })),
      longBody: () => fetch(`${origin}/inspect`, streamed(streamOf(utf8("abcd")), { "content-length": "3" })),
    }),

  "data: URLs": () =>
    Promise.all(
      [
        "data:,a%20b%zz#c",
        "data:text/html;base64,w6k=",
        "data:;charset=utf-8,é",
        "data:;base64,*",
        "data:none",
      ].map((url) =>
        outcome(async () => {
          const response = await fetch(url);
          return [response.status, response.url, response.headers.get("content-type"), await response.text()];
        }),
      ),
    ),

  "many requests run at once": async ({ origin }) =>
    Promise.all(Array.from({ length: 40 }, () => json(`${origin}/rendezvous?size=40`))),
};
