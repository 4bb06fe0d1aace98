import fc from 'fast-check';
import { expect, it } from 'vitest';
import { makeRepair, recover } from '../../../main/transport/reed-solomon';

it('multiplies in GF(2^8) with the polynomial 0x11d', () => {
  // Row 0's factor for column 0 is 1/0x80, and 0x80 = 2^7, 0x1d = 2^8, 0x3a = 2^9.
  const repair = new Uint8Array(4);
  makeRepair([Uint8Array.of(0, 0x80, 0x1d, 0x3a)], 0, repair);
  expect([...repair]).toEqual([0, 1, 2, 4]);
});

it('rebuilds any lost shards from as many repair shards of any rows', () => {
  const shards = fc.array(fc.uint8Array({ minLength: 9, maxLength: 9 }), {
    minLength: 1,
    maxLength: 48,
    size: 'max',
  });
  const cases = shards.chain((data) =>
    fc.tuple(
      fc.constant(data),
      fc.shuffledSubarray([...data.keys()], { minLength: 1 }),
      fc.shuffledSubarray([...Array(128).keys()], { minLength: 48 }),
    ),
  );
  fc.assert(
    fc.property(cases, ([data, missing, rows]) => {
      const repairs = rows
        .slice(0, missing.length)
        .map((row) => ({ row, bytes: new Uint8Array(9) }));
      for (const { row, bytes } of repairs) makeRepair(data, row, bytes);
      const damaged = data.map((shard, column) =>
        missing.includes(column) ? new Uint8Array(9) : shard.slice(),
      );
      recover(damaged, missing, repairs);
      expect(damaged).toEqual(data);
    }),
    { seed: 1, numRuns: 200 },
  );
});
