// Opens what `--source` names: `screen`, `demo` or a video file.
import { loadFfmpeg } from '../encode/ffmpeg';
import { explain } from '../unavailable';
import type { Capture, CaptureMethod, CaptureOptions, Size } from './capture';
import { openDemoScene } from './demo/demo-scene';
import { screenMethods } from './screen';
import { openVideoFile } from './video-file';

/** `resolution` is the size at which the demo scene is drawn; other sources have their own. */
export async function openSource(
  source: string,
  options: CaptureOptions,
  resolution: Size | null,
  signal?: AbortSignal,
): Promise<Capture> {
  await loadFfmpeg();
  if (source === 'demo') return openDemoScene(resolution);
  if (source === 'screen') return firstThatWorks((method) => method.open(options, signal));
  return openVideoFile(source);
}

/** Throws a message for the user if the source could not be shared. */
export async function checkSource(source: string): Promise<void> {
  if (source === 'demo') return;
  if (source !== 'screen') return (await openVideoFile(source)).close();
  await firstThatWorks(async (method) => {
    await method.prepare?.();
    await method.check();
  });
}

async function firstThatWorks<Result>(
  attempt: (method: CaptureMethod) => Promise<Result>,
): Promise<Result> {
  let firstError: unknown;
  for (const method of screenMethods()) {
    try {
      return await attempt(method);
    } catch (error) {
      firstError ??= error;
    }
  }
  if (firstError) throw new Error(explain(firstError), { cause: firstError });
  throw new Error(`Tightloop cannot capture the screen on ${process.platform}.`);
}
