export interface Spread {
  median: number;
  min: number;
  max: number;
}

export type Target = readonly [relation: 'under' | 'at most' | 'at least', limit: number];

/** One run with no figure leaves the whole with none, so that a failed run cannot be outvoted. */
export function spreadOf(values: number[]): Spread {
  if (values.length === 0 || values.some(Number.isNaN)) return { median: NaN, min: NaN, max: NaN };
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  const median = (sorted[Math.floor(middle)]! + sorted[Math.ceil(middle)]!) / 2;
  return { median, min: sorted[0]!, max: sorted.at(-1)! };
}

export const holds = (value: number, [relation, limit]: Target) =>
  ({ under: value < limit, 'at most': value <= limit, 'at least': value >= limit })[relation];

export const describeTarget = (target: Target) => target.join(' ');

/** Nothing, against nothing, is as good as a ratio gets. */
export const ratio = (ours: number, theirs: number) => (ours === 0 ? 0 : ours / theirs);
