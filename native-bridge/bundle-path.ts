import path from 'node:path';

/** Where the build put `NAME.entry.ts`, for starting it as a thread or a process. */
export function bundlePath(name: string): string {
  return path.join(BUNDLE_DIR, `${name}.cjs`);
}
