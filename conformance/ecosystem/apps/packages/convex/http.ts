import { createHttpRouter } from "better-convex/server";
import { Hono } from "hono";
import { router } from "./procedures";

export default createHttpRouter(new Hono(), router);
