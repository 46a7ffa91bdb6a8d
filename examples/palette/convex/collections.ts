import { z } from "zod";

const text = z.string().max(10_000);
const common = { name: z.string().min(1).max(200), description: text.optional() };

export const publicId = z.string().regex(/^[a-z0-9]{8}$/, "must be 8 lower-case letters or digits");

/** The fields of each collection's records, besides the id. */
export const shapes = {
  tokens: z.strictObject({
    ...common,
    category: z.enum(["color", "spacing", "typography", "radius", "shadow", "motion"]),
    value: text,
  }),
  components: z.strictObject({
    ...common,
    status: z.enum(["draft", "stable", "deprecated"]),
    tokens: z.array(publicId).max(200).optional(),
  }),
  patterns: z.strictObject({ ...common, usage: text, components: z.array(publicId).max(200).optional() }),
  standards: z.strictObject({ ...common, rule: text }),
  accessibility: z.strictObject({ ...common, criterion: text, level: z.enum(["A", "AA", "AAA"]) }),
};

export type Collection = keyof typeof shapes;
export const collections = Object.keys(shapes) as Collection[];

/** A record as the API and the files show it. */
export type PaletteRecord = { id: string; [field: string]: unknown };
export type RecordPage = { records: PaletteRecord[]; nextCursor: string | null };

export type Envelope<Data> =
  | { success: true; data: Data }
  | { success: false; error: { code: string; message: string; details?: unknown } };
