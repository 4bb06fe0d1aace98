// The measured link as a Mahimahi trace: each line is a millisecond at which 1500 bytes may leave.
import { OPPORTUNITY_BYTES } from '../../../sim/capacity';
import type { MeasuredLink } from '../measured-link';
import { readLog, withoutFrames, type Log } from '../reader';

const CHUNK_CHARACTERS = 64 * 1024;

export async function* mahimahiText(log: Log, link: MeasuredLink): AsyncGenerator<string> {
  let originMs: number | undefined;
  let credit = 0;
  let text = '';
  let empty = true;
  for await (const { lines } of readLog(log, withoutFrames)) {
    const stretches = lines.flatMap((line) => (line.type === 'sample' ? link.add(line) : []));
    for (const { fromMs, toMs, bps } of stretches) {
      originMs ??= fromMs;
      const linesPerMs = bps / 8000 / OPPORTUNITY_BYTES;
      const lastMs = bps > 0 ? Math.round(toMs - originMs) : 0;
      for (let timeMs = Math.round(fromMs - originMs) + 1; timeMs <= lastMs; timeMs++) {
        credit += linesPerMs;
        if (credit < 1) continue;
        text += `${timeMs}\n`.repeat(Math.floor(credit));
        credit %= 1;
        empty = false;
      }
      if (text.length < CHUNK_CHARACTERS) continue;
      yield text;
      text = '';
    }
  }
  if (empty) throw new Error('This session is too short to tell anything of its link.');
  yield text;
}
