// Starts engine-child.ts and drives it as a page would.
import { spawn } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import type { State } from '../../../main/contract/messages';
import type { SettingsPatch } from '../../../main/contract/settings';
import type { Namespace } from '../../network/namespace';
import { scratchFolder, stopGroup, until } from '../../programs';

const CHILD = JSON.stringify(new URL('engine-child.ts', import.meta.url).href);
// With `--import tsx`, each of the engine's threads would load it too.
const START = `import('tsx/esm/api').then((tsx) => { tsx.register(); return import(${CHILD}); })`;

export type EngineProcess = ReturnType<typeof startEngineProcess>;

/** Only one in a namespace may use mDNS. */
export function startEngineProcess(settings: SettingsPatch, namespace?: Namespace) {
  const folder = scratchFolder();
  writeFileSync(path.join(folder.path, 'settings.json'), JSON.stringify(settings));
  const node = [process.execPath, '--expose-gc', '-e', START, folder.path];
  const [program, ...args] = [...(namespace?.prefix ?? []), ...node];
  const child = spawn(program, args, {
    env: { ...process.env, TIGHTLOOP_DISCOVERY: namespace ? 'on' : 'off' },
    stdio: ['pipe', 'pipe', 'inherit'],
    detached: true,
  });
  const state: Partial<State> = {};
  /** On the system's monotonic clock. */
  const shown: { captureMs: number; atMs: number }[] = [];
  let memory: NodeJS.MemoryUsage | undefined;
  createInterface(child.stdout).on('line', (line) => {
    const { changes, record, ...rest } = JSON.parse(line);
    Object.assign(state, changes);
    memory = rest.memory ?? memory;
    if (record?.fate !== 'shown') return;
    shown.push({ captureMs: record.captureMs, atMs: record.captureMs + record.latencyMs });
  });
  const send = (name: string, input = {}) =>
    child.stdin.write(`${JSON.stringify({ name, input })}\n`);
  const count = (what: string) => readdirSync(`/proc/${child.pid}/${what}`).length;

  return {
    state,
    shown,
    send,
    viewing: (phase: string) => until(phase, () => state.viewing?.phase === phase),
    async share() {
      send('share.start', { source: 'demo' });
      return (await until(
        'sharing',
        () => state.sharing?.phase === 'on' && state.sharing,
      )) as Extract<State['sharing'], { phase: 'on' }>;
    },
    handles: () => ({ descriptors: count('fd'), threads: count('task') }),
    /** After a garbage collection. */
    async memory() {
      memory = undefined;
      child.stdin.write('collect\n');
      return (await until('its memory', () => memory))!;
    },
    async stop() {
      await stopGroup(child);
      folder.remove();
    },
  };
}

/** Connects, waits for a frame, and leaves. */
export async function cycle(
  host: EngineProcess,
  viewer: EngineProcess,
  address: string,
  code?: string,
) {
  viewer.send('view.connect', { address, code });
  await viewer.viewing('streaming');
  viewer.send('view.disconnect');
  await viewer.viewing('off');
  await until('the seat', () => host.state.sharing?.phase === 'on' && !host.state.sharing.viewer);
}
