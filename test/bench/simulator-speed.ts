// How long `tightloop sim` takes, start-up included, on a 20 Mbit/s link. Build first.
//   npx tsx test/bench/simulator-speed.ts [ALGORITHM...]
import { execFileSync } from 'node:child_process';
import { ALGORITHMS } from '../../main/congestion/registry';
import { DEFAULT_ALGORITHM } from '../../main/contract/stream';
import { COMMAND } from '../programs';

const LIMIT_SECONDS = 3;

function seconds(algorithm: string, duration: number) {
  const flags = `sim --rate 20 --algorithm ${algorithm} --duration ${duration} --json`;
  const startMs = performance.now();
  execFileSync(process.execPath, [COMMAND, ...flags.split(' ')]);
  return (performance.now() - startMs) / 1000;
}

const named = process.argv.slice(2);
const times = new Map<string, number>();
for (const algorithm of named.length > 0 ? named : ALGORITHMS.map(({ id }) => id)) {
  const took = seconds(algorithm, 120);
  times.set(algorithm, took);
  const verdict = took < LIMIT_SECONDS ? '' : `  over ${LIMIT_SECONDS} s`;
  console.log(`${algorithm.padEnd(15)}  2 min in ${took.toFixed(2)} s${verdict}`);
}
const algorithm = named[0] ?? DEFAULT_ALGORITHM;
const long = seconds(algorithm, 1200);
const ratio = long / times.get(algorithm)!;
console.log(
  `${algorithm.padEnd(15)} 20 min in ${long.toFixed(2)} s, ${ratio.toFixed(1)} times as long`,
);
