// Processor time and memory, read from /proc for whole trees of processes.
import { readdirSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { nowMs } from '../../../native-bridge/clock';

const TICK_MS = 10;
const PAGE_BYTES = 4096;

function processes() {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      try {
        const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
        // Numbered as in proc(5). The name, which is field 2, may hold spaces.
        const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
        const field = (number: number) => Number(fields[number - 3]);
        const cpuMs = (field(14) + field(15) + field(16) + field(17)) * TICK_MS;
        return [{ pid: Number(pid), parent: field(4), cpuMs, bytes: field(24) * PAGE_BYTES }];
      } catch {
        return []; // It ended meanwhile.
      }
    });
}

type Processes = ReturnType<typeof processes>;

/** `roots` and their descendants, short of any branch that starts at one of `others`. */
function family(all: Processes, roots: number[], others: number[] = []) {
  const members = all.filter(({ pid }) => roots.includes(pid));
  for (const member of members) {
    const isChild = ({ pid, parent }: Processes[0]) =>
      parent === member.pid && !roots.includes(pid) && !others.includes(pid);
    members.push(...all.filter(isChild));
  }
  return members;
}

export const familyOf = (root: number) => family(processes(), [root]).map(({ pid }) => pid);

export const residentMegabytes = (root: number) =>
  family(processes(), [root]).reduce((sum, { bytes }) => sum + bytes, 0) / 1e6;

const machineBusyMs = () =>
  cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys, 0);

/** Starts a meter. Reading it gives percent of one core for each part, and for all else. */
export function meterCpu<Part extends string>(parts: Record<Part, number[]>) {
  const [before, busyMs, startMs] = [processes(), machineBusyMs(), nowMs()];
  const roots = Object.values<number[]>(parts).flat();
  const cpuMsOf = (all: Processes, pids: number[]) =>
    family(all, pids, roots).reduce((sum, { cpuMs }) => sum + cpuMs, 0);
  return () => {
    const after = processes();
    const percent = (cpuMs: number) => (100 * cpuMs) / (nowMs() - startMs);
    const shares = Object.entries<number[]>(parts).map(([name, pids]) => {
      return [name, percent(cpuMsOf(after, pids) - cpuMsOf(before, pids))] as const;
    });
    const named = shares.reduce((sum, [, share]) => sum + share, 0);
    const other = Math.max(percent(machineBusyMs() - busyMs) - named, 0);
    return { ...Object.fromEntries(shares), other } as Record<Part | 'other', number>;
  };
}
