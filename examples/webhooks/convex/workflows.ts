import { WorkflowManager } from "@convex-dev/workflow";
import { v } from "convex/values";
import { components, internal } from "./_generated/api";
import { internalAction, internalQuery } from "./_generated/server";

const manager = new WorkflowManager(components.workflow, {
  workpoolOptions: {
    retryActionsByDefault: true,
    defaultRetryBehavior: { maxAttempts: 5, initialBackoffMs: 250, base: 2 },
  },
});

// The payload stays JSON text, because a sender's field names need not be ones that Convex allows.
const args = { payload: v.string() };

export const describe = manager
  .define({ args })
  .handler(
    (step, { payload }): Promise<string[]> => step.runQuery(internal.workflows.fieldNames, { payload }),
  );

export const forward = manager
  .define({ args })
  .handler(async (step, { payload }): Promise<{ fields: string[]; status: number }> => {
    const fields = await step.runQuery(internal.workflows.fieldNames, { payload });
    const status = await step.runAction(internal.workflows.deliver, { payload });
    return { fields, status };
  });

export const fieldNames = internalQuery({
  args,
  handler: (_ctx, { payload }): string[] => Object.keys(JSON.parse(payload)),
});

export const deliver = internalAction({
  args,
  handler: async (_ctx, { payload }): Promise<number> => {
    const url = process.env.FORWARD_URL;
    if (!url) throw new Error("FORWARD_URL is not set");
    const response = await fetch(url, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: payload,
      signal: AbortSignal.timeout(10_000),
    });
    if (!response.ok) throw new Error(`The receiver answered ${response.status}`);
    return response.status;
  },
});
