import { getStatus, listSteps, start, vWorkflowId, type WorkflowId } from "@convex-dev/workflow";
import { vResultValidator } from "@convex-dev/workpool";
import { v } from "convex/values";
import { components, internal } from "./_generated/api";
import { internalMutation, internalQuery } from "./_generated/server";

/** Null for an unknown workflow. Looking for the request and starting are one transaction. */
export const begin = internalMutation({
  args: { workflow: v.string(), requestId: v.optional(v.string()), payload: v.string() },
  handler: async (ctx, { workflow, requestId, payload }): Promise<WorkflowId | null> => {
    const definition = new Map([
      ["describe", internal.workflows.describe],
      ["forward", internal.workflows.forward],
    ]).get(workflow);
    if (!definition) return null;
    if (requestId !== undefined) {
      const earlier = await ctx.db
        .query("executions")
        .withIndex("by_request", (q) => q.eq("workflow", workflow).eq("requestId", requestId))
        .unique();
      if (earlier) return earlier.executionId;
    }
    const options = { onComplete: internal.executions.complete, context: null, startAsync: true };
    const executionId = await start(ctx, definition, { payload }, options);
    await ctx.db.insert("executions", { executionId, workflow, requestId, payload });
    return executionId;
  },
});

export const complete = internalMutation({
  args: { workflowId: vWorkflowId, result: vResultValidator, context: v.null() },
  handler: async (ctx, { workflowId, result }): Promise<void> => {
    if (result.kind === "failed")
      await ctx.db.insert("deadLetters", { executionId: workflowId, error: result.error });
  },
});

export const lookUp = internalQuery({
  args: { executionId: vWorkflowId },
  handler: async (ctx, { executionId }) => {
    const execution = await ctx.db
      .query("executions")
      .withIndex("by_execution", (q) => q.eq("executionId", executionId))
      .unique();
    if (!execution) return null;
    const deadLetter = await ctx.db
      .query("deadLetters")
      .withIndex("by_execution", (q) => q.eq("executionId", executionId))
      .first();
    const status = await getStatus(ctx, components.workflow, executionId);
    const steps = await listSteps(ctx, components.workflow, executionId);
    return {
      workflow: execution.workflow,
      status: status.type,
      input: execution.payload,
      output: status.type === "completed" ? status.result : null,
      steps: steps.page.map((step) => ({
        name: step.name,
        input: step.args,
        output: step.runResult ?? null,
      })),
      deadLetter: deadLetter?.error ?? null,
    };
  },
});
