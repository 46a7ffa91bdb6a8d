import { defineSchema } from "convex/server";
import { authTables } from "convex-auth-0/server";

export default defineSchema(authTables);
