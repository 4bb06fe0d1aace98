// Each algorithm's video bitrate in a live stream, against the simulator's on the same link.
// Build first, and run it on an idle machine: a starved encoder is a bottleneck too.
import { Command } from 'commander';
import { ALGORITHMS } from '../../main/congestion/registry';
import { runTightloop } from '../programs';

const TOLERANCE_PCT = 15;

const command = new Command('npx tsx test/bench/agreement.ts')
  .argument('[algorithms...]', 'all but fixed if none is named')
  .option('--link <link>', 'a preset or a trace file', 'home')
  .option('--duration <seconds>', 'of each run', '6')
  .option('--resolution <WxH>', "the scene must have use for the link's rate", '1280x720')
  .parse();
const { link, duration, resolution } = command.opts();
const chosen =
  command.args.length > 0
    ? command.args
    : ALGORITHMS.map(({ id }) => id).filter((id) => id !== 'fixed');

async function summaryOf(args: string[]) {
  const run = runTightloop(args);
  try {
    await run.exited;
    return await run.event('summary');
  } finally {
    await run.stop();
  }
}

const rows: Record<string, object> = {};
for (const algorithm of chosen) {
  const shared = ['--algorithm', algorithm, '--link', link, '--duration', duration];
  const picture = ['--resolution', resolution, '--hold-resolution'];
  const live = await summaryOf(['demo', '--window', 'none', ...picture, ...shared]);
  const simulated = await summaryOf(['sim', ...shared]);
  const differencePct = 100 * (live.videoMbps / simulated.videoMbps - 1);
  const agrees = Math.abs(differencePct) <= TOLERANCE_PCT;
  if (!agrees) process.exitCode = 1;
  rows[algorithm] = {
    'live Mbit/s': live.videoMbps,
    'sim Mbit/s': simulated.videoMbps,
    'difference %': Math.round(differencePct),
    agrees,
    'live fps': live.fps,
    'live p50 ms': live.latencyMs.p50,
    'sim p50 ms': simulated.latencyMs.p50,
  };
}
console.table(rows);
