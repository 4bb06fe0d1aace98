// What lets the portal repeat a grant with no dialog. A token belongs to the user's desktop and not
// to one data folder, and is worth only a dialog, so losing one is never an error.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';

/** The portal rejects a whole request for a token that is not a UUID. */
const TOKEN = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

function fileFor(name: string): string {
  const state = process.env.XDG_STATE_HOME || path.join(homedir(), '.local/state');
  return path.join(state, 'tightloop', `${name}.token`);
}

export function loadToken(name: string): string | undefined {
  try {
    return TOKEN.exec(readFileSync(fileFor(name), 'utf8').trim())?.[0];
  } catch {
    return undefined;
  }
}

/** Undefined forgets it. */
export function saveToken(name: string, token: string | undefined): void {
  const file = fileFor(name);
  try {
    if (token === undefined) return rmSync(file, { force: true });
    mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
    writeFileSync(file, token, { mode: 0o600 });
  } catch {
    // The dialog is shown again next time.
  }
}
