import { suiteRoot, temporaryFolder } from "./files.ts";
import { freePort } from "./ports.ts";
import { Process } from "./process.ts";

export interface S3Server {
  /** The settings that make Hull keep its files here. */
  env: Record<string, string>;
  /** Where the server keeps its objects. */
  folder: string;
  close(): Promise<void>;
}

/** An S3-compatible server on loopback with one empty bucket. It ends with the test file at the latest. */
export async function startS3(): Promise<S3Server> {
  const [port, folder, bucket] = [await freePort(), temporaryFolder("s3"), "files"];
  const options = {
    address: "127.0.0.1",
    port,
    directory: folder,
    silent: true,
    configureBuckets: [{ name: bucket }],
  };
  const script = `
    import S3rver from "@20minutes/s3rver";
    await new S3rver(${JSON.stringify(options)}).run();
    console.log("listening");`;
  const server = new Process(process.execPath, ["--input-type=module", "--eval", script], { cwd: suiteRoot });
  await server.printed(/listening/);
  return {
    env: {
      S3_STORAGE_FILES_BUCKET: bucket,
      S3_ENDPOINT_URL: `http://127.0.0.1:${port}`,
      AWS_REGION: "us-east-1",
      AWS_ACCESS_KEY_ID: "S3RVER",
      AWS_SECRET_ACCESS_KEY: "S3RVER",
      AWS_S3_FORCE_PATH_STYLE: "true",
    },
    folder,
    async close() {
      await server.stop("SIGKILL");
    },
  };
}
