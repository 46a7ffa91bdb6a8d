import type { Groups } from "../host.ts";

export const groups: Groups = {};
