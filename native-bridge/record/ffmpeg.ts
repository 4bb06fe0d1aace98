// Finding and starting the ffmpeg program, for the work that belongs in a child process.
import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

const KEPT_LOG_CHARACTERS = 8000;
const COMMON_ARGUMENTS = ['-hide_banner', '-nostdin', '-nostats', '-v', 'level+info'];

function packagedFfmpeg(): string | undefined {
  try {
    const file: string | null = createRequire(path.join(BUNDLE_DIR, 'any.cjs'))('ffmpeg-static');
    // A program cannot be run from inside Electron's archive.
    return file?.replace(/app\.asar(?=[\\/])/, 'app.asar.unpacked');
  } catch {
    // The package is optional: npm leaves it out when its download fails.
    return undefined;
  }
}

export function findFfmpeg(): string {
  const { FFMPEG_BIN, PATH = '' } = process.env;
  if (FFMPEG_BIN) {
    if (existsSync(FFMPEG_BIN)) return path.resolve(FFMPEG_BIN);
    throw new Error(`FFMPEG_BIN is set to ${FFMPEG_BIN}, and there is no such file.`);
  }
  const name = process.platform === 'win32' ? 'ffmpeg.exe' : 'ffmpeg';
  const folders = PATH.split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  const found = [packagedFfmpeg(), ...folders.map((folder) => path.join(folder, name))].find(
    (file) => file && existsSync(file),
  );
  if (found) return found;
  throw new Error('This needs the ffmpeg program. Install it, or set FFMPEG_BIN to its path.');
}

export interface FfmpegRun {
  child: ChildProcessWithoutNullStreams;
  /** The end of what it logged, and why it failed if it did. Never rejects. */
  ended: Promise<{ log: string; failure?: string }>;
}

export function runFfmpeg(program: string, args: string[], { detached = false } = {}): FfmpegRun {
  const child = spawn(program, [...COMMON_ARGUMENTS, ...args], {
    detached,
    windowsHide: true,
  });
  let log = '';
  child.stderr.setEncoding('utf8');
  child.stderr.on('data', (text) => (log = (log + text).slice(-KEPT_LOG_CHARACTERS)));
  // A broken pipe only means that it has ended, which `ended` reports.
  child.stdin.on('error', () => {});
  const ended: FfmpegRun['ended'] = new Promise((resolve) => {
    child.on('error', (error) => resolve({ log, failure: error.message }));
    child.on('close', (status, signal) => {
      if (status === 0) return resolve({ log });
      // The first error is the cause, and the rest follow from it.
      const said = signal ? '' : /\[(?:error|fatal)\] (.+)/.exec(log)?.[1];
      resolve({ log, failure: said || `ffmpeg ended with ${signal ?? `status ${status}`}` });
    });
  });
  return { child, ended };
}

/** Keeps ffmpeg from reading a file's name as an option or a network address. */
export function fileArgument(file: string): string {
  return `file:${path.resolve(file)}`;
}
