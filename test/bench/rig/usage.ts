// Processor time and memory, read from /proc by process group.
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
        return [{ pid: Number(pid), group: field(5), cpuMs, bytes: field(24) * PAGE_BYTES }];
      } catch {
        return []; // It ended meanwhile.
      }
    });
}

/** Each of `pids` is a process, with its whole group if it leads one. */
function total(all: ReturnType<typeof processes>, pids: number[], key: 'cpuMs' | 'bytes') {
  return all
    .filter(({ pid, group }) => pids.includes(group) || pids.includes(pid))
    .reduce((sum, entry) => sum + entry[key], 0);
}

export const residentMegabytes = (pids: number[]) => total(processes(), pids, 'bytes') / 1e6;

const machineBusyMs = () =>
  cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys, 0);

/** Starts a meter. Reading it gives percent of one core for each part, and for all else. */
export function meterCpu<Part extends string>(parts: Record<Part, number[]>) {
  const [before, busyMs, startMs] = [processes(), machineBusyMs(), nowMs()];
  return () => {
    const after = processes();
    const percent = (cpuMs: number) => (100 * cpuMs) / (nowMs() - startMs);
    const shares = Object.entries<number[]>(parts).map(([name, pids]) => {
      return [name, percent(total(after, pids, 'cpuMs') - total(before, pids, 'cpuMs'))] as const;
    });
    const named = shares.reduce((sum, [, share]) => sum + share, 0);
    const other = Math.max(percent(machineBusyMs() - busyMs) - named, 0);
    return { ...Object.fromEntries(shares), other } as Record<Part | 'other', number>;
  };
}
