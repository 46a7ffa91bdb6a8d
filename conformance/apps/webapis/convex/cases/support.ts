/** What the test gives every case. */
export interface Input {
  /** Two loopback servers with the routes of `harness/origin.ts`. */
  origin: string;
  otherOrigin: string;
  /** A private key of each kind, as hexadecimal PKCS #8. */
  keys: Record<string, string>;
}

/** Each case gives JSON, which must be the same in Node and in Hull. */
export type Cases = Record<string, (input: Input) => unknown>;

export const utf8 = (text: string) => new TextEncoder().encode(text);

export const hex = (bytes: ArrayBuffer | Uint8Array) =>
  Array.from(new Uint8Array(bytes), (byte) => byte.toString(16).padStart(2, "0")).join("");

export const unhex = (text: string) =>
  Uint8Array.from(text.match(/../g) ?? [], (byte) => Number.parseInt(byte, 16));

export const pattern = (length: number) => new Uint8Array(length).map((_, index) => (index * 31 + 7) % 251);

export const sha256 = async (bytes: BufferSource) => hex(await crypto.subtle.digest("SHA-256", bytes));

/** The result, or the name of the error: messages differ between runtimes. */
export async function outcome(attempt: () => unknown): Promise<unknown> {
  try {
    return await attempt();
  } catch (error) {
    return { threw: (error as Error).name ?? error };
  }
}

export async function outcomes(attempts: Record<string, () => unknown>): Promise<Record<string, unknown>> {
  const results: Record<string, unknown> = {};
  for (const [name, attempt] of Object.entries(attempts)) results[name] = await outcome(attempt);
  return results;
}

export async function collect<T>(stream: AsyncIterable<T>): Promise<T[]> {
  const chunks: T[] = [];
  for await (const chunk of stream) chunks.push(chunk);
  return chunks;
}

export function streamOf<T>(...chunks: T[]): ReadableStream<T> {
  return new ReadableStream({
    start(controller) {
      for (const chunk of chunks) controller.enqueue(chunk);
      controller.close();
    },
  });
}

export async function describeForm(form: FormData): Promise<unknown[]> {
  return Promise.all(
    [...form].map(async ([name, value]) =>
      typeof value === "string"
        ? [name, value]
        : [name, value.name, value.type, await sha256(await value.bytes())],
    ),
  );
}

/** Picks items in an order that is the same on every run. */
export function picker(seed: number): <T>(items: ArrayLike<T>) => T {
  let state = seed;
  return (items) => {
    state = (state * 48_271) % 2_147_483_647;
    return items[state % items.length];
  };
}
