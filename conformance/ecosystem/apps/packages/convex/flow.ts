import { getStatus, sendEvent, start, vWorkflowId, WorkflowManager } from "@convex-dev/workflow";
import { v } from "convex/values";
import { api, components, internal } from "./_generated/api";
import { mutation, query } from "./_generated/server";

const workflow = new WorkflowManager(components.workflow, { workpoolOptions: { logLevel: "ERROR" } });

export const order = workflow.define({ args: { topic: v.string() } }).handler(async (step, { topic }) => {
  await step.runMutation(internal.events.add, { topic, detail: "placed" });
  const attempts = await step.runAction(
    internal.events.flaky,
    { topic: `${topic} charge`, failures: 1 },
    { retry: { maxAttempts: 3, initialBackoffMs: 20, base: 2 } },
  );
  await step.runMutation(internal.events.add, { topic, detail: "charged" }, { inline: true });
  const approver = await step.awaitEvent({ name: "approval", validator: v.string() });
  for (let parcel = 0; parcel < 5; parcel++) {
    await step.runMutation(internal.events.add, { topic, detail: parcel }, { runAfter: 150 });
  }
  return { attempts, approver, events: await step.runQuery(api.events.list, { topic }) };
});

export const begin = mutation({
  args: { topic: v.string() },
  handler: (ctx, args) => start(ctx, internal.flow.order, args),
});

export const approve = mutation({
  args: { workflowId: vWorkflowId, value: v.string() },
  handler: (ctx, args) => sendEvent(ctx, components.workflow, { name: "approval", ...args }),
});

export const status = query({
  args: { workflowId: vWorkflowId },
  handler: (ctx, { workflowId }) => getStatus(ctx, components.workflow, workflowId),
});
