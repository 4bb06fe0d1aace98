import { expect, it } from 'vitest';
import { ALGORITHMS } from '../../../main/congestion/registry';
import { PRESETS } from '../../../main/sim/presets';
import { simulate } from '../../../main/sim/simulation';

it.each(ALGORITHMS.filter(({ id }) => id !== 'fixed'))(
  '$id keeps going when its first probes meet loss',
  (algorithm) => {
    for (const seed of [1, 2, 3]) {
      const { flows } = simulate({
        route: PRESETS.get('lossy')!.route(),
        seconds: 2,
        seed,
        flows: [{ algorithm }],
      });
      expect(flows[0]!.samples.filter(({ targetBps }) => !(targetBps > 0))).toEqual([]);
      expect(flows[0]!.summary.fps).toBeGreaterThan(45);
    }
  },
);
