// Linux's login item: a desktop entry in the autostart folder.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';

/** Writes the entry that runs `words`, or removes it when there are none. */
export function setAutostart(configDir: string, words: string[] | undefined): void {
  const file = path.join(configDir, 'autostart', 'tightloop.desktop');
  if (!words) return rmSync(file, { force: true });
  mkdirSync(path.dirname(file), { recursive: true });
  const lines = [
    '[Desktop Entry]',
    'Type=Application',
    'Name=Tightloop',
    `Exec=${words.map(quote).join(' ')}`,
  ];
  writeFileSync(file, `${lines.join('\n')}\n`);
}

/** Escaped twice, as the format wants: once as an argument, and again as a string value. */
function quote(word: string): string {
  const argument = word.replace(/["`$\\]/g, '\\$&').replaceAll('%', '%%');
  return `"${argument.replaceAll('\\', '\\\\').replaceAll('\n', '\\n')}"`;
}
