// Looks into the processes that a test started. Linux only.
import { readdirSync, readFileSync } from 'node:fs';

function read(file: string) {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

export function isAlive(pid: number) {
  return /\) [^ZX]/.test(read(`/proc/${pid}/stat`));
}

/** Oldest first. */
export function descendants(root: number): { pid: number; command: string }[] {
  const all = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((name) => {
      const fields = read(`/proc/${name}/stat`).split(') ').at(-1)!.split(' ');
      return { pid: Number(name), parent: Number(fields[1]), started: Number(fields[19]) };
    });
  const below = (parent: number): typeof all =>
    all.filter((other) => other.parent === parent).flatMap((child) => [child, ...below(child.pid)]);
  return below(root)
    .sort((a, b) => a.started - b.started)
    .map(({ pid }) => ({ pid, command: read(`/proc/${pid}/cmdline`) }));
}
