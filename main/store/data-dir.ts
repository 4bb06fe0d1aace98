import { homedir } from 'node:os';
import path from 'node:path';

/** Where settings, keys and logs live. The app and the command share it. */
export function defaultDataDir(): string {
  const { APPDATA, XDG_CONFIG_HOME } = process.env;
  if (process.platform === 'win32') {
    return path.join(APPDATA || path.join(homedir(), 'AppData', 'Roaming'), 'Tightloop');
  }
  if (process.platform === 'darwin') {
    return path.join(homedir(), 'Library', 'Application Support', 'Tightloop');
  }
  return path.join(XDG_CONFIG_HOME || path.join(homedir(), '.config'), 'tightloop');
}
