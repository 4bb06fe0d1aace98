import koffi from 'koffi';

const F_SETFD = 2;

/** Runs `program` in place of this process, with its id and standard streams. Not on Windows. */
export function replaceProcess(program: string, words: string[]): never {
  const libc = koffi.load(null);
  const fcntl = libc.func('int fcntl(int, int, ...)');
  // Node marks even these three to be closed.
  for (const stream of [0, 1, 2]) fcntl(stream, F_SETFD, 'int', 0);
  libc.func('int execv(const char *, const char **)')(program, [program, ...words, null]);
  throw new Error(`${program} could not be started (error ${koffi.errno()}).`);
}
