import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { WebSocket } from "ws";
import { eventually } from "./eventually.ts";

/** For the benchmarks, which have no packages of their own. */
export { WebSocket };

/** A protocol message as it is on the wire, so its values are in Convex's JSON encoding. */
export type Message = { type: string } & Record<string, unknown>;

/** The sync protocol by hand, for what the real clients hide or would never send. */
export class SyncSocket {
  /** Everything received, in order. */
  readonly messages: Message[] = [];
  readonly socket: WebSocket;
  #ending: { code: number; reason: string } | undefined;
  #read = 0;
  #querySet = 0;

  private constructor(url: string) {
    this.socket = new WebSocket(url, { perMessageDeflate: false });
    this.socket.on("message", (data) => this.messages.push(JSON.parse(data.toString())));
    // Every error is followed by a close, which is what tests look at.
    this.socket.on("error", () => {});
    this.socket.on("close", (code, reason) => {
      this.#ending = { code, reason: reason.toString() };
    });
  }

  /** Opens a socket and sends nothing. */
  static async open(url: string, path = "/api/1.51.0/sync"): Promise<SyncSocket> {
    const opening = new SyncSocket(url.replace(/^http/, "ws") + path);
    await once(opening.socket, "open");
    return opening;
  }

  get isOpen(): boolean {
    return this.socket.readyState === WebSocket.OPEN;
  }

  /** Waits for the socket to close, and gives the close frame. */
  get closed(): Promise<{ code: number; reason: string }> {
    return eventually(() => {
      if (!this.#ending) throw new Error("The socket is still open");
      return this.#ending;
    });
  }

  send(message: Message): void {
    this.socket.send(JSON.stringify(message));
  }

  connect(fields: Record<string, unknown> = {}): void {
    const first = { sessionId: randomUUID(), connectionCount: 0, lastCloseReason: "InitialConnect" };
    this.send({ type: "Connect", ...first, ...fields });
  }

  modify(...modifications: Message[]): void {
    const baseVersion = this.#querySet++;
    this.send({ type: "ModifyQuerySet", baseVersion, newVersion: this.#querySet, modifications });
  }

  subscribe(queryId: number, udfPath: string, args: object = {}, fields: object = {}): void {
    this.modify({ type: "Add", queryId, udfPath, args: [args], ...fields });
  }

  mutate(requestId: number, udfPath: string, args: object = {}): void {
    this.send({ type: "Mutation", requestId, udfPath, args: [args] });
  }

  /** The next unread message of this type; unread ones before it are passed over. */
  async next(type: string): Promise<Message> {
    const find = () => this.messages.findIndex((message, at) => at >= this.#read && message.type === type);
    await eventually(() => find() >= 0 || this.socket.readyState === WebSocket.CLOSED);
    const at = find();
    const found = this.messages[at];
    if (!found) {
      const ending = { ...(await this.closed), last: this.messages.at(-1) };
      throw new Error(`The socket closed before a ${type}: ${JSON.stringify(ending)}`);
    }
    this.#read = at + 1;
    return found;
  }

  /** The next thing that a Transition says about this query. */
  async result(queryId: number): Promise<Message> {
    for (;;) {
      const modifications = (await this.next("Transition")).modifications as Message[];
      const found = modifications.find((modification) => modification.queryId === queryId);
      if (found) return found;
    }
  }

  close(): void {
    this.socket.terminate();
  }
}

export function decodeTimestamp(encoded: string): bigint {
  return Buffer.from(encoded, "base64").readBigUInt64LE();
}

export function encodeTimestamp(nanoseconds: bigint): string {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(nanoseconds);
  return bytes.toString("base64");
}
