import { actionGeneric as action, queryGeneric as query } from "convex/server";
import { consume, produce } from "./cases/crypto.ts";
import { runCase } from "./cases/index.ts";
import type { Input } from "./cases/support.ts";

type Named = { name: string; input: Input };

export const inAction = action((_, { name, input }: Named) => runCase(name, input));
export const inQuery = query((_, { name, input }: Named) => runCase(name, input));

export const produceProofs = action((_, { input }: { input: Input }) => produce(input));
export const consumeProofs = action((_, { input, proofs }: { input: Input; proofs: never }) =>
  consume(input, proofs),
);
