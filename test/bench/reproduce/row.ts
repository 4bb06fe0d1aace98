// One experiment from a paper. Each `ALGORITHM.rows.ts` beside this file exports `rows: Row[]`.
import { readdirSync } from 'node:fs';
import path from 'node:path';
import type { Capacity } from '../../../main/sim/capacity';

const TOLERANCE = 0.15;

export interface Row {
  setting: string;
  /** Takes a second or two and needs no traces, so `npm test` runs it. */
  quick?: boolean;
  /** It is skipped where Mahimahi's cellular traces are missing. */
  needsTraces?: boolean;
  run(traces: ReadonlyMap<string, Capacity>): Figure[];
}

export interface Figure {
  name: string;
  published: string;
  ours: string;
  /** Within 15% of the paper, or better. */
  met: boolean;
  /** Why not, from an experiment. It is only called for a miss, so it may run that experiment. */
  cause?: () => string;
}

export const shown = (value: number, unit = '') =>
  `${Number(value.toPrecision(3))}${/^[a-z]{2}|^s$/i.test(unit) ? ' ' : ''}${unit}`;

const compare =
  (meets: (ours: number, published: number) => boolean) =>
  (name: string, published: number, ours: number, unit = ''): Figure => ({
    name,
    published: shown(published, unit),
    ours: Number.isFinite(ours) ? shown(ours, unit) : 'never',
    met: meets(ours, published),
  });

export const higherIsBetter = compare((ours, published) => ours >= published * (1 - TOLERANCE));
export const lowerIsBetter = compare((ours, published) => ours <= published * (1 + TOLERANCE));
/** For a figure that is no better for being larger or smaller, such as a baseline's. */
export const near = compare((ours, published) => Math.abs(ours / published - 1) <= TOLERANCE);

/** For a result that the paper gives in words. */
export const claim = (name: string, published: string, ours: string, met: boolean): Figure => ({
  name,
  published,
  ours,
  met,
});

export const because = (figure: Figure, cause: () => string): Figure => ({ ...figure, cause });

export async function allRows(): Promise<Map<string, Row[]>> {
  const rows = new Map<string, Row[]>();
  for (const file of readdirSync(import.meta.dirname).sort()) {
    if (!file.endsWith('.rows.ts')) continue;
    const module = await import(path.join(import.meta.dirname, file));
    rows.set(path.basename(file, '.rows.ts'), module.rows);
  }
  return rows;
}
