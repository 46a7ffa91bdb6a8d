import { defineApp } from "convex/server";
import album from "./album/convex.config.js";

const app = defineApp();
app.use(album);
export default app;
