// Streams live under Vidaptive over a stepped link, and compares the exported trace with that link.
//   npx tsx test/bench/log-trace.ts
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { runTightloop, scratchFolder } from '../programs';
import { traceMbps } from '../unit/logs/sessions';

const STEP_SECONDS = 8;
const STEPS_MBPS = [12, 4, 8];
const folder = scratchFolder();
const at = (name: string) => path.join(folder.path, name);

async function tightloop(...args: string[]) {
  const run = runTightloop(args, { dataDir: folder.path });
  if ((await run.exited) !== 0) throw new Error(run.errors());
}

try {
  const seconds = STEP_SECONDS * STEPS_MBPS.length;
  const trueMbps = (second: number) => STEPS_MBPS[Math.floor(second / STEP_SECONDS)]!;
  const all = Array.from({ length: seconds }, (_, second) => second);
  writeFileSync(at('link'), all.map((second) => `${second}\t${trueMbps(second)}\n`).join(''));
  await tightloop(
    'demo',
    '--link',
    at('link'),
    '--window',
    'none',
    '--resolution',
    '640x360',
    '--duration',
    `${seconds}`,
  );
  for (const format of ['jsonl', 'mahimahi']) {
    await tightloop('logs', 'export', 'latest', '--format', format, '--output', at(format));
  }

  const trace = readFileSync(at('mahimahi'), 'utf8');
  const lines = readFileSync(at('jsonl'), 'utf8').trim().split('\n');
  const samples = lines.map((line) => JSON.parse(line)).filter(({ type }) => type === 'sample');
  const errors = all.flatMap((second) => {
    const [fromMs, toMs] = [1000 * second, 1000 * (second + 1)];
    const within = samples.filter(
      (one) => one.timeMs > fromMs && one.timeMs - one.intervalMs < toMs,
    );
    const filled = within.every((one) => one.filled);
    const mbps = traceMbps(trace, fromMs, toMs);
    console.log(
      `${second} s\tlink ${trueMbps(second)}\ttrace ${mbps.toFixed(2)}\t${filled ? 'filled' : 'lower bound'}`,
    );
    return filled ? [Math.abs(mbps / trueMbps(second) - 1)] : [];
  });
  if (errors.length === 0) throw new Error('The stream never filled the link: is the PC busy?');
  const near = errors.filter((error) => error <= 0.15).length;
  console.log(`Filled for ${errors.length} of ${seconds} s; within 15% for ${near} of those.`);
  console.log(`Worst error ${(100 * Math.max(0, ...errors)).toFixed(1)}%.`);
} finally {
  folder.remove();
}
