import { writeFileSync } from 'node:fs';
import { getPriority } from 'node:os';

/**
 * Linux shares the CPU between sessions first, and each program here has its own. This carries the
 * benchmark's `nice` over to one, so that a run on a busy machine can be put ahead of other work.
 */
export function passOnPriority(pid: number) {
  if (getPriority() >= 0) return;
  try {
    writeFileSync(`/proc/${pid}/autogroup`, String(getPriority()));
  } catch {
    // The process has ended, or this kernel does not group sessions and `nice` is enough.
  }
}
