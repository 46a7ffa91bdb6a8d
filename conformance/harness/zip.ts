import { strToU8, type ZipOptions, zipSync } from "fflate";

export { unzipSync as unzip } from "fflate";

/** A ZIP file with these entries, made by another library than the server's. */
export function zipOf(entries: Record<string, string | Uint8Array>, options: ZipOptions = {}): Uint8Array {
  const encoded = Object.entries(entries).map(([name, content]) => [
    name,
    typeof content === "string" ? strToU8(content) : content,
  ]);
  return zipSync(Object.fromEntries(encoded), options);
}
