import type { SettingsPatch } from '../contract/settings';
import { createEngine, type Engine } from '../engine/engine';
import { untilSignal, type CommonFlags } from './command';

/** Runs `work` on an engine with no page: notices go to stderr, and Ctrl-C closes the engine. */
export async function withEngine(
  { dataDir }: CommonFlags,
  overrides: SettingsPatch,
  work: (engine: Engine) => Promise<void>,
): Promise<void> {
  const engine = createEngine({ dataDir, overrides });
  engine.attach((message) => {
    if (message.kind !== 'event' || message.name !== 'notice') return;
    process.stderr.write(`tightloop: ${message.payload.text}\n`);
  });
  void untilSignal().then(() => engine.close());
  try {
    await work(engine);
  } finally {
    await engine.close();
  }
}
