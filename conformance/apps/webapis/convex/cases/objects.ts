import { type Cases, collect, describeForm, hex, outcome, outcomes, streamOf, utf8 } from "./support.ts";

export const objects: Cases = {
  "instances show their interface, and some have no constructor": async () => [
    [
      new Blob(),
      new File([], "a"),
      new FormData(),
      new Headers(),
      new Request("http://a.example"),
      new Response(),
      new URL("a:b"),
      new URLSearchParams(),
      new TextEncoder(),
      new TextDecoder(),
      new AbortController(),
      AbortSignal.abort(),
      new Event("a"),
      new EventTarget(),
      new DOMException(),
      new ReadableStream(),
      new WritableStream(),
      new TransformStream(),
      crypto,
      crypto.subtle,
    ].map((value) => `${Object.prototype.toString.call(value)} ${value.constructor.name}`),
    await Promise.all(
      [AbortSignal, Crypto, CryptoKey, SubtleCrypto].map((type) => outcome(() => new type())),
    ),
  ],

  "blobs join their parts and slice": async () => {
    const bytes = utf8("bc");
    const blob = new Blob(["aé", bytes, bytes.buffer, new Blob(["d"]), 5 as never], { type: "Text/Plain" });
    bytes.fill(0);
    new Uint8Array(await blob.arrayBuffer()).fill(0);
    const file = new File([blob], "a/b.txt", { lastModified: 42 });
    return [
      [blob.size, blob.type, await blob.text(), new Blob([], { type: "é" }).type],
      await Promise.all(
        [[1], [-3, -1], [5, 2], [0, 99]].map(([start, end]) => blob.slice(start, end).text()),
      ),
      (await collect(blob.stream())).map(hex).join(""),
      hex(await blob.bytes()),
      [
        file.name,
        file.lastModified,
        file.type,
        file.size,
        file instanceof Blob,
        file.slice(1) instanceof File,
      ],
      await outcome(() => new Blob("text" as never)),
    ];
  },

  "form data keeps order and turns blobs into files": async () => {
    const form = new FormData();
    form.append("a", 1 as never);
    form.append("blob", new Blob(["x"], { type: "a/b" }));
    form.append("a", "2");
    form.append("file", new File(["y"], "old"), "new");
    form.append("gone", "3");
    form.set("a", "4");
    form.delete("gone");
    return [
      await describeForm(form),
      form.get("none"),
      form.has("a"),
      await outcome(() => form.append("a", "b" as never, "c")),
    ];
  },

  "listeners run in order, once, and until they are removed": () => {
    const target = new EventTarget();
    const seen: unknown[] = [];
    const removal = new AbortController();
    const plain = (event: Event) => seen.push(["plain", event.target === target, event.eventPhase]);
    target.addEventListener("a", plain);
    target.addEventListener("a", plain);
    target.addEventListener("a", () => seen.push("once"), { once: true });
    target.addEventListener(
      "a",
      { handleEvent: (event) => event.preventDefault() },
      { signal: removal.signal },
    );
    target.addEventListener("a", (event) => {
      seen.push((event as CustomEvent).detail);
      event.stopImmediatePropagation();
    });
    target.addEventListener("a", () => seen.push("never"));
    seen.push(target.dispatchEvent(new CustomEvent("a", { cancelable: true, detail: 7 })));
    removal.abort();
    target.removeEventListener("a", plain);
    seen.push(target.dispatchEvent(new Event("a", { cancelable: true })));
    return seen;
  },

  "signals abort once, with a reason, and combine": async () => {
    const controller = new AbortController();
    const combined = AbortSignal.any([AbortSignal.any([controller.signal]), new AbortController().signal]);
    const seen: unknown[] = [];
    controller.signal.onabort = (event) => seen.push([event.type, combined.aborted]);
    combined.addEventListener("abort", () => seen.push(combined.reason));
    controller.abort("first");
    controller.abort("second");
    const { reason } = AbortSignal.abort();
    return [
      seen,
      await outcome(() => combined.throwIfAborted()),
      reason.name,
      reason.code,
      AbortSignal.abort(null).aborted,
    ];
  },

  "a DOMException is an Error with a name and a code": () => {
    const error = new DOMException("why", "DataCloneError");
    return [
      `${error}`,
      error.code,
      error instanceof Error,
      new DOMException().name,
      DOMException.ABORT_ERR,
      error.stack?.split("\n")[0],
    ];
  },

  "structuredClone keeps types, cycles and sharing": async () => {
    const buffer = Uint8Array.of(1, 2, 3, 4).buffer;
    class Point {
      x = 1;
    }
    const original = {
      map: new Map<unknown, unknown>([[1, new Set([2n])]]),
      views: [new Uint16Array(buffer, 2), new DataView(buffer, 1, 2)],
      date: new Date(5),
      pattern: /a/gi,
      error: new RangeError("out", { cause: { deep: true } }),
      point: new Point(),
      sparse: Object.assign(new Array(3), { 1: -0, extra: "x" }),
      boxed: Object("s"),
      blob: new Blob(["b"], { type: "a/b" }),
      parsed: JSON.parse('{"__proto__":{"polluted":true}}'),
    };
    original.map.set("self", original);
    const copy = structuredClone(original);
    return [
      [copy !== original, copy.map.get("self") === copy, `${[...(copy.map.get(1) as Set<bigint>)]}`],
      [copy.views[0].buffer === copy.views[1].buffer, copy.views[0].buffer !== buffer, `${copy.views[0]}`],
      [
        copy.date.getTime(),
        `${copy.pattern}`,
        `${copy.error}`,
        copy.error.cause,
        copy.error instanceof RangeError,
      ],
      [
        copy.point,
        copy.point instanceof Point,
        Object.keys(copy.sparse),
        copy.sparse.length,
        typeof copy.boxed,
      ],
      [await copy.blob.text(), copy.blob.type, Object.keys(copy.parsed), "polluted" in copy.parsed],
    ];
  },

  "structuredClone transfers buffers and refuses what it cannot copy": () =>
    outcomes({
      transfer: () => {
        const bytes = Uint8Array.of(1, 2);
        return [hex(structuredClone(bytes, { transfer: [bytes.buffer] })), bytes.length];
      },
      function: () => structuredClone({ f() {} }),
      symbol: () => structuredClone([Symbol()]),
      promise: () => structuredClone(Promise.resolve()),
      stream: () => structuredClone(new ReadableStream()),
    }),

  "streams pipe, tee and fill a reader's own buffer": async () => {
    const doubled = new TransformStream({ transform: (chunk, controller) => controller.enqueue(2 * chunk) });
    const [left, right] = streamOf(1, 2, 3).pipeThrough(doubled).tee();
    const written: number[] = [];
    await right.pipeTo(new WritableStream({ write: (chunk) => void written.push(chunk) }));
    const reader = (new Response("abcde").body as ReadableStream).getReader({ mode: "byob" });
    const reads = [];
    for (let round = 0; round < 3; round++) {
      const { done, value } = await reader.read(new Uint8Array(3));
      reads.push([done, hex(value ?? new Uint8Array())]);
    }
    const aborted = await outcome(() =>
      new ReadableStream().pipeTo(new WritableStream(), { signal: AbortSignal.abort() }),
    );
    return [await collect(left), written, reads, reader instanceof ReadableStreamBYOBReader, aborted];
  },
};
