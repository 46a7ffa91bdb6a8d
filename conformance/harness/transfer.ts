import { makeFunctionReference } from "convex/server";
import { eventually } from "./eventually.ts";
import type { Hull } from "./hull.ts";

export interface ImportState {
  state: string;
  error_message?: string;
  message_to_confirm?: string;
  progress_message?: string;
  num_rows_written?: bigint;
}

export interface ImportOptions {
  format: "csv" | "jsonLines" | "jsonArray" | "zip";
  mode?: "requireEmpty" | "append" | "replace" | "replaceAll";
  tableName?: string;
  componentPath?: string;
}

const PART_BYTES = 5 << 20;

/** The requests of `convex import` one at a time, without the cost of starting the CLI. */
export class SteppedImport {
  readonly #hull: Hull;
  readonly #importId: string;

  private constructor(hull: Hull, importId: string) {
    this.#hull = hull;
    this.#importId = importId;
  }

  static async upload(
    hull: Hull,
    content: string | Uint8Array,
    options: ImportOptions,
  ): Promise<SteppedImport> {
    const bytes = Buffer.from(content);
    const { uploadToken } = await send<{ uploadToken: string }>(hull, "import/start_upload", "");
    const partTokens: string[] = [];
    for (let start = 0; start < bytes.length; start += PART_BYTES) {
      const path = `import/upload_part?uploadToken=${uploadToken}&partNumber=${partTokens.length + 1}`;
      partTokens.push(await send<string>(hull, path, bytes.subarray(start, start + PART_BYTES)));
    }
    const request = JSON.stringify({ import: options, uploadToken, partTokens });
    return new SteppedImport(
      hull,
      (await send<{ importId: string }>(hull, "import/finish_upload", request)).importId,
    );
  }

  /** Takes every step, and gives the state that the import ends in. */
  static async run(hull: Hull, content: string | Uint8Array, options: ImportOptions): Promise<ImportState> {
    const stepped = await SteppedImport.upload(hull, content, options);
    await stepped.confirm();
    return await stepped.ended();
  }

  /** Waits for the preview first. An import that has failed by then stays failed. */
  async confirm(): Promise<void> {
    await this.until(({ state }) => state !== "uploaded");
    await send(this.#hull, "perform_import", JSON.stringify({ importId: this.#importId }));
  }

  ended(timeoutMs?: number): Promise<ImportState> {
    return this.until(({ state }) => state === "completed" || state === "failed", timeoutMs);
  }

  until(condition: (state: ImportState) => boolean, timeoutMs?: number): Promise<ImportState> {
    const query = makeFunctionReference<"query">("_system/cli/queryImport");
    return eventually(async () => {
      const { state } = await this.#hull.adminHttp().query(query, { importId: this.#importId });
      if (!condition(state)) throw new Error("The import is not there yet", { cause: state });
      return state;
    }, timeoutMs);
  }
}

async function send<T>(hull: Hull, path: string, body: string | Buffer<ArrayBuffer>): Promise<T> {
  const response = await fetch(`${hull.url}/api/${path}`, {
    method: "POST",
    headers: hull.adminHeaders,
    body,
  });
  if (!response.ok) throw new Error(`${path} gave ${response.status}: ${await response.text()}`);
  return (await response.json()) as T;
}

/** Stores a file through a mutation that gives an upload URL, and gives its id. */
export async function storeFile(
  hull: Hull,
  mutation: string,
  body: string | Buffer<ArrayBuffer>,
  type: string,
): Promise<string> {
  const url = await hull.http().mutation(makeFunctionReference<"mutation">(mutation), {});
  const response = await fetch(url, { method: "POST", headers: { "Content-Type": type }, body });
  return ((await response.json()) as { storageId: string }).storageId;
}
