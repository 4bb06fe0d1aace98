// Runs under Wine, and gives what each part did.
import koffi from 'koffi';
import { setImmediate as turn, setTimeout as sleep } from 'node:timers/promises';
import { stayAwake } from '../../../native-bridge/awake';
import { listMonitors } from '../../../native-bridge/capture/windows/desktop';
import { ddagrabOptions } from '../../../native-bridge/capture/windows/duplication';
import { duplicationCapture } from '../../../native-bridge/capture/windows/windows-capture';
import { loadFfmpeg, must, setOptions } from '../../../native-bridge/encode/ffmpeg';
import { WindowsClipboard } from '../../../native-bridge/input/windows/clipboard';
import { explain } from '../../../native-bridge/unavailable';

async function awake() {
  const set = koffi.load('kernel32.dll').func('uint SetThreadExecutionState(uint)');
  set(0x80000000);
  // Without the continuous flag, it only gives the state.
  const state = () => set(0).toString(16);
  const release = stayAwake();
  for (let tries = 0; tries < 500 && state() === '80000000'; tries++) await sleep(10);
  const during = state();
  release();
  await turn();
  return { during, after: state() };
}

function clipboard() {
  return new Promise((resolve) => {
    new WindowsClipboard(() => {}).write('naïve\n✓');
    new WindowsClipboard(resolve).fetch();
  });
}

/** Wine's Direct3D has no video device, without which FFmpeg goes no further. */
async function ddagrab() {
  const av = await loadFfmpeg();
  const graph = new av.FilterGraph();
  graph.alloc();
  const filter = graph.allocFilter(av.Filter.getByName('ddagrab')!, 'source')!;
  setOptions(filter, ddagrabOptions(listMonitors()[0]!, 1, true));
  must(filter.initStr(null), 'Setting up ddagrab');
  return 'takes its options';
}

export default async function tryParts() {
  return {
    duplication: await duplicationCapture.check().catch(explain),
    ddagrab: await ddagrab().catch(explain),
    awake: await awake(),
    clipboard: await clipboard(),
  };
}
