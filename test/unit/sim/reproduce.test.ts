import { describe, expect, it } from 'vitest';
import { allRows } from '../../bench/reproduce/row';

const quick = [...(await allRows())].flatMap(([algorithm, rows]) =>
  rows.filter((row) => row.quick).map((row) => ({ algorithm, row })),
);

describe('published results', () => {
  for (const { algorithm, row } of quick) {
    it(`${algorithm}: ${row.setting}`, () => {
      const figures = row.run(new Map());
      expect(figures.some(({ met }) => met)).toBe(true);
      expect(figures.filter(({ met, cause }) => !met && !cause)).toEqual([]);
    });
  }
});
