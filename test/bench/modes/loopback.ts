import { setTimeout as sleep } from 'node:timers/promises';
import type { Summary } from '../../../main/contract/stats';
import { eachRun, type Options } from '../options';
import { printFigures } from '../output';
import { meterCpu } from '../rig/usage';
import { hostFlags, startCommand } from '../systems/tightloop';
import type { Mode } from './mode';

async function measure(options: Options) {
  const { width, height } = options.resolution;
  const stream = ['--source', 'demo', '--resolution', `${width}x${height}`, '--max-bitrate', '15'];
  const listen = ['--bind', '127.0.0.1', '--port', '0'];
  const host = startCommand(['host', ...stream, ...listen, ...hostFlags(options)]);
  const { port, code } = await host.event('listening');
  const viewer = startCommand(['connect', `127.0.0.1:${port}`, '--code', code, '--window', 'none']);
  try {
    await viewer.event('streaming');
    const readCpu = meterCpu({ host: [host.child.pid!], viewer: [viewer.child.pid!] });
    await sleep((options.seconds ?? 10) * 1000);
    const cpu = readCpu();
    viewer.child.kill('SIGINT');
    return { ...((await viewer.event('summary')) as Summary), cpu };
  } finally {
    await Promise.all([viewer.stop(), host.stop()]);
  }
}

export const loopback: Mode = {
  about: 'the demo scene at 15 Mbit/s on loopback, with no window',
  async run(options) {
    const runs = await eachRun(options, () => measure(options));
    printFigures(options, "Loopback with no window, by the viewer's own summary", runs, [
      ['fps', (run) => run.fps, ['at least', 57]],
      ['p50, ms', (run) => run.latencyMs.p50],
      ['p95, ms', (run) => run.latencyMs.p95, ['under', 40]],
      ['video, Mbit/s', (run) => run.videoMbps],
      ['host CPU, % of a core', (run) => run.cpu.host],
      ['viewer CPU, % of a core', (run) => run.cpu.viewer],
    ]);
  },
};
