import { vWorkflowId } from "@convex-dev/workflow";
import { defineSchema, defineTable } from "convex/server";
import { v } from "convex/values";

export default defineSchema({
  executions: defineTable({
    executionId: vWorkflowId,
    workflow: v.string(),
    requestId: v.optional(v.string()),
    payload: v.string(),
  })
    .index("by_execution", ["executionId"])
    .index("by_request", ["workflow", "requestId"]),
  deadLetters: defineTable({ executionId: vWorkflowId, error: v.string() }).index("by_execution", [
    "executionId",
  ]),
});
