import { createOpenAICompatible } from "@ai-sdk/openai-compatible";
import { Agent, createThread, listMessages } from "@convex-dev/agent";
import { stepCountIs, tool } from "ai";
import { z } from "zod";
import { components } from "./_generated/api";
import { action, mutation, query } from "./_generated/server";

const agent = () =>
  new Agent(components.agent, {
    name: "Assistant",
    languageModel: createOpenAICompatible({ name: "local", baseURL: process.env.MODEL_URL })("test-model"),
    tools: {
      add: tool({ inputSchema: z.object({ a: z.number(), b: z.number() }), execute: ({ a, b }) => a + b }),
    },
    stopWhen: stepCountIs(3),
  });

export const newThread = mutation((ctx) => createThread(ctx, components.agent));

export const ask = action(
  async (ctx, { threadId, prompt }) => (await agent().generateText(ctx, { threadId }, { prompt })).text,
);

export const stream = action(async (ctx, { threadId, prompt }) => {
  const result = await agent().streamText(ctx, { threadId }, { prompt }, { saveStreamDeltas: true });
  return await result.text;
});

export const transcript = query(async (ctx, { threadId }) => {
  const { page } = await listMessages(ctx, components.agent, {
    threadId,
    excludeToolMessages: true,
    paginationOpts: { cursor: null, numItems: 20 },
  });
  return page.reverse().map((message) => `${message.message.role}: ${message.text}`);
});
