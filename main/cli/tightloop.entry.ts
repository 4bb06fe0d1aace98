#!/usr/bin/env node
import { runProgram } from './program';

// A reader that has had enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

void runProgram(process.argv.slice(2)).then((status) => {
  // Exits once the output has drained, even if a native library still holds a thread.
  process.stdout.write('', () => process.stderr.write('', () => process.exit(status)));
});
