// Gathers the licence of each package that is in the built app.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

const PREFACE = `Tightloop is under the GNU General Public License, version 3 or later. It includes the software below.

Electron's and Chromium's licences are in the files that come with them.
node-av's binary and ffmpeg-static's are GPL builds of FFmpeg (https://ffmpeg.org), with x264 and other
libraries. Their build scripts and sources are named at those two packages' addresses.
node-datachannel's binary holds libdatachannel (MPL-2.0) and the libraries that it is built on.`;

const NAME = String.raw`((?:@[\w.-]+/)?\w[\w.-]*)`;
const read = (...parts) => readFileSync(path.join(...parts), 'utf8');
const manifestOf = (folder) => JSON.parse(read(folder, 'package.json'));

function matchesIn(folder, files, pattern) {
  return readdirSync(folder, { recursive: true })
    .filter((file) => files.test(file))
    .flatMap((file) => [...read(folder, file).matchAll(pattern)].map((match) => match[1]));
}

export function thirdPartyLicences(root) {
  const installed = (name) => path.join(root, 'node_modules', name);
  const isInstalled = (name) => existsSync(path.join(installed(name), 'package.json'));
  const needsOf = (name) => Object.keys(manifestOf(installed(name)).dependencies ?? {});
  const { dependencies, optionalDependencies } = manifestOf(root);

  // esbuild heads each module with its path. The page is minified, so its imports stand in.
  const bundled = matchesIn(
    path.join(root, 'dist'),
    /\.cjs$/,
    RegExp(`^// \\S*?node_modules/(\\S*node_modules/${NAME}|${NAME})/`, 'gm'),
  );
  const imported = matchesIn(
    path.join(root, 'renderer'),
    /\.(ts|svelte|css)$/,
    RegExp(`(?:from |url\\()'${NAME}`, 'g'),
  ).filter(isInstalled);
  const shipped = [
    ...Object.keys({ ...dependencies, ...optionalDependencies }),
    ...needsOf('node-datachannel'),
  ];
  const names = new Set([...bundled, ...imported, ...imported.flatMap(needsOf), ...shipped]);

  const sections = [...names]
    .filter(isInstalled)
    .sort()
    .map((name) => describe(installed(name)));
  return `${[PREFACE, ...sections].join(`\n\n${'='.repeat(80)}\n\n`)}\n`;
}

function describe(folder) {
  const { name, version, license, homepage, repository } = manifestOf(folder);
  const texts = readdirSync(folder)
    .filter((file) => /^(licen[cs]e|copying|notice)/i.test(file))
    .map((file) => read(folder, file).trim());
  const heading = [`${name} ${version}`, license, homepage ?? repository?.url ?? repository];
  return [heading.filter(Boolean).join(', '), ...texts].join('\n\n');
}
