import { query } from "../_generated/server";

export const title = query(() => "nested module");
export default query(() => "default export");
