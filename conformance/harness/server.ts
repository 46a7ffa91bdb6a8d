import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "./files.ts";
import { type Env, Process } from "./process.ts";

export interface ServerOptions {
  /** Settings, such as `HULL_LIMIT_DOCUMENTS_READ`. */
  env?: Env;
  /** The JVM's maximum heap; `512m` unless given. */
  heap?: string;
  /** Leaves the JVM its optimising compiler, as a benchmark needs. */
  fullSpeed?: boolean;
  /** Makes the system refuse to grow any file past this size, as it does when a disk is full. */
  maxFileBytes?: number;
  /** In place of those that load the archive of classes. */
  jvmFlags?: string[];
  /** Another build of Hull to run. */
  jar?: string;
  /** The command's standard input. */
  input?: string;
}

/** Tests are short, so quick start-up matters more than peak speed. */
export const CHEAP_JVM_FLAGS = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"];

export const jar = process.env.HULL_JAR ?? join(projectRoot, "server/target/hull.jar");

/** The classes that a node loads, ready to be mapped into memory. `global-setup.ts` makes it. */
export const classArchive = `${jar}.classes.jsa`;

export function hasClassArchive(): boolean {
  return existsSync(classArchive) && statSync(classArchive).mtimeMs > statSync(jar).mtimeMs;
}

/** Runs a Hull command, such as `serve` or `admin-key`, from the built jar. */
export function hullCommand(args: string[], options: ServerOptions = {}): Process {
  const { heap = "512m", maxFileBytes, input } = options;
  // A small machine would give a gateway one loop, and so hide what goes wrong between several.
  const env = options.fullSpeed ? options.env : { HULL_GATEWAY_LOOPS: "2", ...options.env };
  const jvmFlags =
    options.jvmFlags ?? (!options.jar && hasClassArchive() ? [`-XX:SharedArchiveFile=${classArchive}`] : []);
  if (!existsSync(jar)) throw new Error(`${jar} is missing. Build it with: mvn -Dquick -DskipTests package`);
  if (options.fullSpeed) {
    const launch = { ...env, HULL_JAR: options.jar ?? jar, JAVA_OPTS: `-Xmx${heap}` };
    return new Process(join(projectRoot, "server/src/archive/hull"), args, { env: launch, input });
  }
  const javaArgs = [...CHEAP_JVM_FLAGS, ...jvmFlags, `-Xmx${heap}`, "-jar", options.jar ?? jar, ...args];
  if (maxFileBytes === undefined) return new Process("java", javaArgs, { env, input });
  const limited = `ulimit -f ${Math.ceil(maxFileBytes / 512)} && exec java "$@"`;
  return new Process("sh", ["-c", limited, "sh", ...javaArgs], { env });
}

/** Waits until `server` answers `url` with success. */
export async function answering(server: Process, url: string): Promise<void> {
  await server.until(async () => {
    const response = await fetch(url, { signal: AbortSignal.timeout(10_000) });
    await response.arrayBuffer();
    return response.ok;
  }, 120_000);
}
