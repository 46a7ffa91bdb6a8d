import { queryGeneric as query } from "convex/server";

if (!("Float16Array" in globalThis)) Object.assign(globalThis, { Float16Array: Float32Array });

export default query(() => Float16Array.name);
