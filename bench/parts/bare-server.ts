import { answering, freePort, type Process } from "../../conformance/harness/index.ts";
import { bareProgram } from "./processes.ts";

/** Runs `BareServer`, which answers each query with `reply`. */
export async function withBareServer<T>(
  reply: string,
  use: (url: string, server: Process) => Promise<T>,
): Promise<T> {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const server = bareProgram("BareServer", [`${port}`, reply]);
  try {
    await answering(server, url);
    return await use(url, server);
  } finally {
    await server.stop();
  }
}
