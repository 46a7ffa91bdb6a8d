import { DirectAggregate } from "@convex-dev/aggregate";
import { RateLimiter } from "@convex-dev/rate-limiter";
import { Workpool } from "@convex-dev/workpool";
import { Hono } from "hono";
import { z } from "zod";
import { components } from "./_generated/api";

export const note = z.object({ text: z.string() });
export const router = new Hono().get("/", (c) => c.text("ok"));
export const totals = new DirectAggregate(components.aggregate);
export const limiter = new RateLimiter(components.rateLimiter, {});
export const pool = new Workpool(components.workpool, { maxParallelism: 1 });
