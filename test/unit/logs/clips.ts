// Small real videos for the recording tests, made by ffmpeg.
import { execFileSync } from 'node:child_process';
import type { PlayableFrame } from '../../../main/contract/stream';
import type { VideoCodec } from '../../../main/contract/video';

export const ffmpeg = (...args: string[]) =>
  execFileSync('ffmpeg', ['-v', 'error', ...args], { maxBuffer: 1 << 28, stdio: 'pipe' });

const ENCODERS = {
  h264: '-c:v libx264 -preset ultrafast -tune zerolatency',
  hevc: '-c:v libx265 -preset ultrafast -tune zerolatency -x265-params log-level=none:repeat-headers=1',
  av1: '-c:v libaom-av1 -usage realtime -cpu-used 8 -lag-in-frames 0',
};

/** Frames as a host would send them: one keyframe, then 60 a second. */
export function encodedFrames(
  count: number,
  { width = 320, height = 180, startMs = 5000, codec = 'h264' as keyof typeof ENCODERS } = {},
): PlayableFrame[] {
  const scene = `-f lavfi -i testsrc2=${width}x${height}:rate=60 -frames:v ${count}`;
  const args = `${scene} ${ENCODERS[codec]}`.split(' ');
  const stream = ffmpeg(...args, '-f', 'rawvideo', '-');
  const sizes = String(ffmpeg(...args, '-f', 'framecrc', '-'))
    .split('\n')
    .filter((line) => line.startsWith('0,'))
    .map((line) => Number(line.split(',')[4]));
  let offset = 0;
  return sizes.map((size, id) => ({
    id,
    keyframe: id === 0,
    codec: codec as VideoCodec,
    width,
    height,
    captureMs: startMs + (id * 1000) / 60,
    data: stream.subarray(offset, (offset += size)),
  }));
}

/** What a player finds in the file. */
export function playedFrames(file: string): { width: number; seconds: number }[] {
  const args = ['-v', 'quiet', '-show_entries', 'frame=width,pts_time', '-of', 'json', file];
  const { frames } = JSON.parse(String(execFileSync('ffprobe', args)));
  return frames.map((frame: Record<string, string>) => ({
    width: frame.width,
    seconds: Number(frame.pts_time),
  }));
}
