// Generated data. Each item depends only on its number, so the app and the benchmark make the same.

export const DIMENSIONS = 128;
export const RARE_TERMS = 200;
export const HOLDERS_OF_A_RARE_TERM = 5;
const VOCABULARY = 20_000;
const WORDS_PER_TEXT = 20;
const CLUSTERS = 100;
const SPREAD = 0.5;

/** Numbers between 0 and 1, from a counter passed through a 32-bit mixer. */
function uniforms(seed: number): () => number {
  const mix = (input: number) => {
    const first = Math.imul(input ^ (input >>> 16), 0x85ebca6b);
    const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
    return (second ^ (second >>> 16)) >>> 0;
  };
  const base = mix(seed + 1);
  let count = 0;
  return () => (mix(base ^ mix(++count)) + 0.5) / 2 ** 32;
}

function gaussians(seed: number): number[] {
  const next = uniforms(seed);
  return Array.from(
    { length: DIMENSIONS },
    () => Math.sqrt(-2 * Math.log(next())) * Math.cos(2 * Math.PI * next()),
  );
}

/** The word of this rank, from 1 up. None is the start of another. */
export const word = (rank: number) => `w${rank}x`;
export const rareTerm = (number: number) => `rare${number}x`;

/** Words whose frequency falls as 1/rank. The rare terms are all within the first 10,000 texts. */
export function text(number: number): string {
  const next = uniforms(number);
  const words = Array.from({ length: WORDS_PER_TEXT }, () => word(Math.floor(VOCABULARY ** next())));
  if (number % 10 === 0 && number / 10 < RARE_TERMS * HOLDERS_OF_A_RARE_TERM)
    words.push(rareTerm((number / 10) % RARE_TERMS));
  return words.join(" ");
}

const centres = new Map<number, number[]>();

/** A point of a Gaussian cloud around one of the centres, which are Gaussian too. */
export function vector(number: number): number[] {
  const cluster = number % CLUSTERS;
  const centre = centres.get(cluster) ?? gaussians(-2 - cluster);
  centres.set(cluster, centre);
  return gaussians(number).map((noise, at) => Math.round(((centre[at] ?? 0) + SPREAD * noise) * 1e4) / 1e4);
}
