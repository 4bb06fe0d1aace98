import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { setAutostart } from '../../../main/electron/autostart-file';
import { scratchFolder } from '../../programs';

it('keeps any folder name one argument of the login item', () => {
  const folder = scratchFolder();
  setAutostart(folder.path, ['/opt/My Apps/tightloop', '$HOME "100%" a\\b\nIcon=x']);
  const lines = readFileSync(path.join(folder.path, 'autostart/tightloop.desktop'), 'utf8')
    .trim()
    .split('\n');
  folder.remove();
  expect(lines.at(-1)).toBe(
    String.raw`Exec="/opt/My Apps/tightloop" "\\$HOME \\"100%%\\" a\\\\b\nIcon=x"`,
  );
});
