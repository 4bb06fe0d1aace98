import { timeToFreshPicture, timeToLowLatency } from '../analysis/recovery';
import { homeRoute } from '../links';
import { eachRun } from '../options';
import { printFigures } from '../output';
import { tightloop } from '../systems/tightloop';
import { runTrial } from '../trial';
import type { Mode } from './mode';

const BEFORE_MS = 1000;
const OUTAGE_MS = 3000;
const AFTER_MS = 3000;

export const outage: Mode = {
  about: 'how soon the picture is back after 3 s with no link',
  async run(options, rig) {
    const outages = [{ atMs: options.warmup * 1000 + BEFORE_MS, forMs: OUTAGE_MS }];
    const runs = await eachRun(options, async (seed) =>
      runTrial(await rig(), options, {
        label: 'outage',
        system: tightloop(options),
        route: homeRoute({ outages }),
        seed,
        seconds: (BEFORE_MS + OUTAGE_MS + AFTER_MS) / 1000,
      }),
    );
    printFigures(options, 'After a 3 s outage on 20 Mbit/s', runs, [
      [
        'until a fresh picture, ms',
        ({ frames, toMs }) => timeToFreshPicture(frames, toMs - AFTER_MS),
        ['at most', 500],
      ],
      [
        'until latency stays under 100 ms, ms',
        ({ frames, toMs }) => timeToLowLatency(frames, toMs - AFTER_MS, toMs),
      ],
      [
        'on the wire in the third second, Mbit/s',
        ({ traffic, toMs }) => traffic.mbps('down', toMs - 1000, toMs),
      ],
    ]);
  },
};
