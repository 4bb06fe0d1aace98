import { build } from 'esbuild';
import { fork, type ChildProcess } from 'node:child_process';
import { on } from 'node:events';
import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Summary } from '../../../main/contract/stats';
import { DEFAULT_ALGORITHM } from '../../../main/contract/stream';
import { undoOnExit } from '../../network/cleanup';
import { scratchFolder, stopGroup } from '../../programs';
import { eachRun, type Options } from '../options';
import { printFigures } from '../output';
import { passOnPriority } from '../rig/priority';
import { meterCpu } from '../rig/usage';
import type { Mode } from './mode';

const GOAL_MBPS = 150;
/** A little over the goal, which a ceiling of exactly that could only approach. */
const CEILING_MBPS = 155;

/** Bundled as the product is: code run through the TypeScript loader is slower. */
async function bundleEnd() {
  const scratch = scratchFolder();
  undoOnExit(scratch.remove);
  const modules = path.resolve(import.meta.dirname, '../../../node_modules');
  symlinkSync(modules, path.join(scratch.path, 'node_modules'));
  const outfile = path.join(scratch.path, 'end.cjs');
  await build({
    entryPoints: [path.resolve(import.meta.dirname, '../systems/transport-end.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    target: 'node18',
    packages: 'external',
  });
  return outfile;
}

async function nextMessage(end: ChildProcess, key: string) {
  for await (const [message] of on(end, 'message', { signal: AbortSignal.timeout(20_000) })) {
    if (key in message) return message[key];
  }
}

async function measure(program: string, algorithm: string, options: Options) {
  const ends = ['sender', 'receiver'].map((role) =>
    fork(program, [role, algorithm, `${CEILING_MBPS}`], { execArgv: [], detached: true }),
  );
  const [sender, receiver] = ends as [ChildProcess, ChildProcess];
  const summarise = (seconds: number): Promise<Summary> => {
    receiver.send({ summarise: seconds });
    return nextMessage(receiver, 'summary');
  };
  try {
    await Promise.all(ends.map((end) => nextMessage(end, 'ready')));
    ends.forEach((end, index) => {
      passOnPriority(end.pid!);
      end.on('message', (message: object) => 'signal' in message && ends[1 - index]!.send(message));
      end.send({ go: true });
    });
    await sleep(options.warmup * 1000);
    await summarise(options.warmup);
    const seconds = options.seconds ?? 6;
    const elapsed = sleep(seconds * 1000);
    const readCpu = meterCpu({ sender: [sender.pid!], receiver: [receiver.pid!] });
    await elapsed;
    return { ...(await summarise(seconds)), cpu: readCpu() };
  } finally {
    await Promise.all(ends.map((end) => stopGroup(end)));
  }
}

export const transport: Mode = {
  about: 'the transport alone at 150 Mbit/s on loopback',
  async run(options) {
    const program = await bundleEnd();
    for (const algorithm of options.algorithm ?? [DEFAULT_ALGORITHM, 'fixed']) {
      const runs = await eachRun(options, () => measure(program, algorithm, options));
      printFigures(options, `The transport alone on loopback, under ${algorithm}`, runs, [
        ['whole frames carried, Mbit/s', (run) => run.videoMbps, ['at least', GOAL_MBPS]],
        ['sender CPU, % of a core', (run) => run.cpu.sender, ['under', 50]],
        ['receiver CPU, % of a core', (run) => run.cpu.receiver, ['under', 50]],
        ['other CPU, % of a core', (run) => run.cpu.other],
        ['fps', (run) => run.fps],
        ['p95 of the frames sent, ms', (run) => run.latencyMs.p95],
      ]);
    }
  },
};
