import { query } from "./_generated/server";

export const globals = query((_, { names }) => names.filter((name) => globalThis[name] !== undefined));

export const processMembers = query((_, { names }) => names.filter((name) => process[name] !== undefined));

export const variables = query((_, { names }) => names.filter((name) => process.env[name] !== undefined));

export const importModule = query(async (_, { name }) => Object.keys(await import(name)));

export const compile = query(() => new Function("return 1")());

export const syscall = query((_, { op, args }) => globalThis.Convex.asyncSyscall(op, args));
