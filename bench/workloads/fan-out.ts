import assert from "node:assert/strict";
import { Bank } from "../parts/bank.ts";
import { withBareServer } from "../parts/bare-server.ts";
import { judge, median, medianOfThree, millisOf, RUN_SECONDS, report } from "../parts/figures.ts";
import { LeanHttp, LeanSocket } from "../parts/lean-clients.ts";
import { closedLoop, type Load, many } from "../parts/load.ts";
import { withServer } from "../parts/processes.ts";

export const AUDIENCE = 10_000;

const WRITES = 7;
const SUBSCRIPTIONS_PER_SOCKET = 1000;

export function subscribeAudience(url: string): Promise<LeanSocket[]> {
  return many(AUDIENCE, async () => {
    const socket = await LeanSocket.open(url);
    await socket.subscribe("warm:balance", [{ number: 0 }]);
    return socket;
  });
}

/** From sending a write until every socket shows its value. */
async function lastDelivery(url: string): Promise<{ millis: number }> {
  const sockets = await subscribeAudience(url);
  const writer = new LeanHttp(url);
  let balance = 0;
  const run = async () => {
    const times = await many(
      WRITES,
      () => {
        balance++;
        const shown = Promise.all(
          sockets.map((socket) => socket.until(() => socket.values.get(0) === balance)),
        );
        return millisOf(() =>
          Promise.all([writer.call("mutation", "warm:transfer", { from: 1, to: 0, amount: 1 }), shown]),
        );
      },
      1,
    );
    return { millis: median(times) };
  };
  await medianOfThree(run);
  const figures = await medianOfThree(run);
  for (const connection of [...sockets, writer]) connection.close();
  return figures;
}

export async function fanOut(): Promise<void> {
  const hull = await withServer({ app: "bank" }, async (server) => {
    await Bank.open(server.hull);
    return await lastDelivery(server.hull.url);
  });
  const bare = await withBareServer('{"status":"success"}', lastDelivery);
  report("Hull", hull);
  report("Bare Vert.x", bare);
  judge("last delivery, times a bare broadcast", hull.millis / bare.millis, "at most", 2);
}

export async function untouchedSubscriptions(): Promise<void> {
  await withServer({ app: "bank" }, async ({ hull, process }) => {
    await Bank.open(hull);
    const writer = await LeanSocket.open(hull.url);
    const sockets: LeanSocket[] = [];
    const write = () => writer.mutate("warm:transfer", { from: 1, to: 0, amount: 1 });
    const among = async (subscriptions: number): Promise<Load> => {
      while (sockets.length * SUBSCRIPTIONS_PER_SOCKET < subscriptions) {
        const first = 2 + sockets.length * SUBSCRIPTIONS_PER_SOCKET;
        const socket = await LeanSocket.open(hull.url);
        // Each reads its own key of the index that the write changes.
        await socket.subscribe(
          "warm:balance",
          Array.from({ length: SUBSCRIPTIONS_PER_SOCKET }, (_, at) => ({ number: first + at })),
        );
        socket.onUpdate = () => assert.fail("A write reached a subscription that it does not touch");
        sockets.push(socket);
      }
      await closedLoop([writer], write, [], 4 * RUN_SECONDS);
      const load = await medianOfThree(() => closedLoop([writer], write, [process()]));
      report(`Among ${subscriptions}`, load);
      return load;
    };
    const [few, crowd] = [await among(1000), await among(100_000)];
    judge("CPU for a write, times that among 1,000", crowd.cpuMillisEach / few.cpuMillisEach, "at most", 1.5);
    for (const socket of [...sockets, writer]) socket.close();
  });
}
