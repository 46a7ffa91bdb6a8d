import { defineComponent } from "convex/server";
import { v } from "convex/values";
import audit from "./audit/convex.config.js";

const component = defineComponent("counter", { env: { LABEL: v.string() } });
component.use(audit);
export default component;
