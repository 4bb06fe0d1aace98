import { once } from 'node:events';
import { ALGORITHMS } from '../../../main/congestion/registry';
import type { Namespace } from '../../network/namespace';
import { stopGroup } from '../../programs';
import { spreadOf } from '../analysis/verdict';
import { homeRoute } from '../links';
import { eachRun, type Options } from '../options';
import { print, table, withSpread } from '../output';
import { passOnPriority } from '../rig/priority';
import type { Rig } from '../rig/rig';
import { tightloop } from '../systems/tightloop';
import { runTrial, sleepUntil } from '../trial';
import type { Mode } from './mode';

const PORT = 5001;
/** Left out of the figures: the download's slow start, and the stream's first answer to it. */
const SETTLE_SECONDS = 4;

const server = (address: string) => `
  const block = Buffer.alloc(65536);
  net.createServer((socket) => {
    const fill = () => { while (socket.write(block)); };
    socket.on('drain', fill).on('error', () => process.exit());
    fill();
  }).listen(${PORT}, '${address}', () => console.log('listening'));`;

/** Runs a script until it prints that it is ready. */
async function startScript(namespace: Namespace, script: string) {
  const child = namespace.spawn([process.execPath, '-e', script], { detached: true });
  passOnPriority(child.pid!);
  await once(child.stdout!, 'data', { signal: AbortSignal.timeout(SETTLE_SECONDS * 1000) });
  return child;
}

/** The kernel's own TCP, from the host to the viewer. Gives a function that ends it. */
async function startDownload({ link: { host, viewer } }: Rig) {
  // The machine's default may be another algorithm, and a route can overrule it.
  host.ip(`route replace ${viewer.address}/32 dev eth0 congctl cubic`);
  const sender = await startScript(host, server(host.address));
  const client = `net.connect(${PORT}, '${host.address}', () => console.log('open')).resume()`;
  const receiver = await startScript(viewer, client);
  return async () => {
    const state = host.run(['ss', '--tcp', '--info', '--numeric', `sport = :${PORT}`]);
    await stopGroup(receiver);
    await stopGroup(sender);
    if (!/\bcubic\b/.test(state)) throw new Error(`The download did not run on Cubic:\n${state}`);
  };
}

async function measure(rig: Rig, options: Options, seed: number) {
  const trial = await runTrial(rig, options, {
    label: `cubic-${options.algorithm}`,
    system: tightloop(options),
    route: homeRoute(),
    seed,
    seconds: SETTLE_SECONDS + (options.seconds ?? 12),
    async script({ toMs }) {
      const stop = await startDownload(rig);
      await sleepUntil(toMs);
      await stop();
    },
  });
  const { traffic, toMs } = trial;
  const fromMs = trial.fromMs + SETTLE_SECONDS * 1000;
  const streamMbps = traffic.mbps('down', fromMs, toMs);
  const downloadMbps = traffic.mbps('tcp', fromMs, toMs);
  const sharePercent = (100 * streamMbps) / (streamMbps + downloadMbps);
  const { fps, latencyMs } = trial.between(fromMs, toMs);
  return { sharePercent, streamMbps, downloadMbps, fps, p95Ms: latencyMs.p95 };
}

export const cubic: Mode = {
  about: "each algorithm's share of 20 Mbit/s beside a TCP Cubic download",
  async run(options, rig) {
    const rows = [['', 'share, %', 'stream, Mbit/s', 'download, Mbit/s', 'fps', 'p95, ms']];
    for (const algorithm of options.algorithm ?? ALGORITHMS.map(({ id }) => id)) {
      const chosen = { ...options, algorithm: [algorithm] };
      const runs = await eachRun(options, async (seed) => measure(await rig(), chosen, seed));
      const names = Object.keys(runs[0]!) as (keyof (typeof runs)[0])[];
      const spreads = names.map((name) => [name, spreadOf(runs.map((run) => run[name]))] as const);
      const cells = spreads.map(([, spread]) => withSpread(spread));
      rows.push([algorithm, ...cells]);
      const fields = { algorithm, ...Object.fromEntries(spreads) };
      print(options, 'share', fields, `${algorithm}: ${cells[0]}% of the link`);
    }
    if (!options.json) console.log(`\nBeside a Cubic download on 20 Mbit/s\n${table(rows)}`);
  },
};
