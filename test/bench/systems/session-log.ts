// What cannot be seen from outside, such as video apart from padding, comes from the session log.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { nowMs } from '../../../native-bridge/clock';
import { COMMAND } from '../../programs';

export function exportLog(dataDir: string, file = path.join(dataDir, 'export.jsonl')) {
  mkdirSync(path.dirname(file), { recursive: true });
  const flags = ['--format', 'jsonl', '--output', file, '--data-dir', dataDir];
  execFileSync(process.execPath, [COMMAND, 'logs', 'export', 'latest', ...flags]);
  return file;
}

/** Gives a function for the bitrate of the video that was shown between two times. */
export function videoRate(dataDir: string) {
  const text = readFileSync(exportLog(dataDir), 'utf8').trim();
  const [header, ...lines] = text.split('\n').map((line) => JSON.parse(line));
  const startMs = Date.parse(header.startedAt) - Date.now() + nowMs();
  const frames = lines
    .filter(({ type, fate }) => type === 'frame' && fate === 'shown')
    .map(({ timeMs, latencyMs, sizeBytes }) => ({ atMs: startMs + timeMs + latencyMs, sizeBytes }));
  return (fromMs: number, toMs: number) => {
    const inside = frames.filter(({ atMs }) => atMs >= fromMs && atMs < toMs);
    return (inside.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0) * 8) / (toMs - fromMs) / 1000;
  };
}
