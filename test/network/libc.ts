// The Linux calls that the measuring threads need and Node lacks.
import koffi from 'koffi';

export const libc = koffi.load('libc.so.6');

const ppoll = libc.func('int ppoll(void *fds, ulong count, void *timeout, void *signals)');
const setScheduler = libc.func('int sched_setscheduler(int thread, int policy, int *priority)');
const POLLIN = 1;
const SCHED_FIFO = 1;

export function check(result: number, what: string) {
  if (result < 0) throw new Error(`Could not ${what} (errno ${koffi.errno()})`);
  return result;
}

/** Gives a function that blocks until one of `fds` can be read, or for a time finer than 1 ms. */
export function waiterFor(fds: number[]) {
  const watched = Int32Array.from(fds.flatMap((fd) => [fd, POLLIN]));
  const timeout = new BigInt64Array(2);
  return (limitMs: number) => {
    timeout[1] = BigInt(Math.round(Math.min(Math.max(limitMs, 0), 999) * 1e6));
    ppoll(watched, fds.length, timeout, null);
  };
}

/**
 * A wire or a screen does not wait for a busy CPU, so what plays one goes ahead of all ordinary
 * work, and of lower ranks. Process 0 is the calling thread.
 */
export function runFirst(pid: number, rank: number) {
  if (setScheduler(pid, SCHED_FIFO, [rank]) < 0) {
    console.error('Real-time priority was refused, so load on this machine will skew the timing');
  }
}
