// Small JSON files that only their owner can read, and that a crash never leaves half written.
import { randomBytes } from 'node:crypto';
import { readFileSync, renameSync, statSync } from 'node:fs';
import { link, mkdir, open, rename, rm } from 'node:fs/promises';
import path from 'node:path';
import { sniffEncoding } from './text-file';

const MAX_FILE_BYTES = 256 * 1024;

export const errorCode = (error: unknown): string | undefined =>
  (error as NodeJS.ErrnoException | undefined)?.code;

/** As against one that says the content is bad. */
export const isFileSystemError = (error: unknown): boolean =>
  error instanceof Error && 'syscall' in error;

/** Undefined when there is no such file. A legacy code page is not guessed: it reads as U+FFFD. */
export function readJsonFile(file: string): unknown {
  const found = statSync(file, { throwIfNoEntry: false });
  if (!found) return undefined;
  if (found.size > MAX_FILE_BYTES) throw new Error(`it is over ${MAX_FILE_BYTES / 1024} KiB`);
  const bytes = readFileSync(file);
  const text = new TextDecoder(sniffEncoding(bytes)).decode(bytes);
  return JSON.parse(text.replace(/^\uFEFF+/, ''));
}

/** With `keepExisting`, the first of several writers wins. */
export async function writeJsonFile(
  file: string,
  value: unknown,
  { keepExisting = false } = {},
): Promise<void> {
  await mkdir(path.dirname(file), { recursive: true, mode: 0o700 });
  const draft = `${file}.${randomBytes(6).toString('hex')}.tmp`;
  try {
    const handle = await open(draft, 'wx', 0o600);
    try {
      await handle.writeFile(`${JSON.stringify(value, null, 2)}\n`);
      await handle.sync();
    } finally {
      await handle.close();
    }
    if (!keepExisting) return await rename(draft, file);
    // FAT and exFAT have no links.
    await link(draft, file).catch(async (error) => {
      if (errorCode(error) !== 'EEXIST') await rename(draft, file);
    });
  } finally {
    await rm(draft, { force: true });
  }
}

/** Moves a damaged file out of the way, and says where to. */
export function setAside(file: string): string {
  const day = new Date().toISOString().slice(0, 10);
  const kept = `${file}.damaged-${day}-${randomBytes(3).toString('hex')}`;
  renameSync(file, kept);
  return kept;
}
