import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import type { Picture } from './picture';

export function savePng({ pixels, width, height }: Picture, file: string) {
  mkdirSync(path.dirname(file), { recursive: true });
  const input = ['-f', 'rawvideo', '-pixel_format', 'bgr0', '-video_size', `${width}x${height}`];
  execFileSync('ffmpeg', ['-v', 'error', '-y', ...input, '-i', '-', `file:${file}`], {
    input: pixels,
  });
}
