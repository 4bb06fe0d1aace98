// An engine in a process of its own, so that it can live in a namespace.
// Each line in is a page's message. Each line out is a change of state, or a frame shown.
import path from 'node:path';
import { createInterface } from 'node:readline';
import { COMMAND } from '../../programs';

Object.assign(globalThis, { BUNDLE_DIR: path.dirname(COMMAND), APP_VERSION: 'test' });
const { createEngine } = await import('../../../main/engine/engine');
const { playHeadless } = await import('../../../main/engine/headless/player');

const engine = createEngine({ dataDir: process.argv.at(-1)! });
const print = (line: object) => console.log(JSON.stringify(line));
const page = engine.attach((message) => {
  if (message.kind === 'state') print({ changes: message.changes });
});
engine.hooks.on('viewerSession', (session) =>
  session.events.on('record', (record) => print({ record })),
);
await playHeadless(engine, async () => {
  for await (const line of createInterface(process.stdin)) {
    if (line !== 'collect') page.receive(JSON.parse(line));
    else {
      globalThis.gc?.();
      print({ memory: process.memoryUsage() });
    }
  }
});
await engine.close();
