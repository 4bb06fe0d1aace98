// One MP4 file, written by an ffmpeg child that copies the frames as they are. They reach it as
// IVF, the simplest container that carries a time for each frame. The MP4 is fragmented, so what
// was written plays even if nothing ever closes it.
import type { PlayableFrame } from '../../main/contract/stream';
import type { VideoCodec } from '../../main/contract/video';
import { fileArgument, runFfmpeg, type FfmpegRun } from './ffmpeg';

const TICKS_PER_SECOND = 90_000;
const FRAGMENT_MICROSECONDS = 500_000;
/** How long ffmpeg may take to finish before it is taken to be stuck. */
const CLOSE_LIMIT_MS = 10_000;

const FOURCC: Record<VideoCodec, string> = {
  h264: 'H264',
  'h264-444': 'H264',
  hevc: 'HEVC',
  'hevc-444': 'HEVC',
  av1: 'AV01',
};

function ivfHeader({ codec, width, height }: PlayableFrame): Buffer {
  const header = Buffer.alloc(32);
  header.write('DKIF', 0);
  header.writeUInt16LE(header.length, 6);
  header.write(FOURCC[codec], 8);
  header.writeUInt16LE(width, 12);
  header.writeUInt16LE(height, 14);
  header.writeUInt32LE(TICKS_PER_SECOND, 16);
  header.writeUInt32LE(1, 20);
  return header;
}

export class Mp4File {
  readonly codec: VideoCodec;
  private readonly run: FfmpegRun;
  private readonly startMs: number;
  private lastTick = -1;

  /** `keyframe` only describes the stream: write it as any other frame. */
  constructor(program: string, file: string, keyframe: PlayableFrame) {
    this.codec = keyframe.codec;
    this.startMs = keyframe.captureMs;
    const args = [
      // Left alone, ffmpeg studies five seconds of input before it writes anything.
      ...['-probesize', '32', '-analyzeduration', '1', '-fpsprobesize', '0'],
      // Some releases do not know HEVC by its code in IVF.
      ...(FOURCC[keyframe.codec] === 'HEVC' ? ['-c:v', 'hevc'] : []),
      ...['-f', 'ivf', '-i', 'pipe:0', '-c', 'copy', '-flush_packets', '1'],
      ...['-movflags', 'empty_moov+default_base_moof'],
      ...['-frag_duration', String(FRAGMENT_MICROSECONDS), '-f', 'mp4', '-n', fileArgument(file)],
    ];
    // Detached, it outlives a Ctrl+C or a crash of ours, and ends when its input does.
    this.run = runFfmpeg(program, args, { detached: true });
    this.run.child.stdin.write(ivfHeader(keyframe));
  }

  get ended(): FfmpegRun['ended'] {
    return this.run.ended;
  }

  /** Handed over, but not yet taken by ffmpeg. */
  get backlogBytes(): number {
    return this.run.child.stdin.writableLength;
  }

  write({ data, captureMs }: PlayableFrame): void {
    // Capture times can step back when the clock offset is corrected; MP4 times cannot.
    const tick = Math.round(((captureMs - this.startMs) * TICKS_PER_SECOND) / 1000);
    this.lastTick = Math.max(tick, this.lastTick + 1);
    const packet = Buffer.allocUnsafe(12 + data.length);
    packet.writeUInt32LE(data.length, 0);
    packet.writeBigUInt64LE(BigInt(this.lastTick), 4);
    packet.set(data, 12);
    this.run.child.stdin.write(packet);
  }

  close(): FfmpegRun['ended'] {
    this.run.child.stdin.end();
    const timer = setTimeout(() => this.run.child.kill('SIGKILL'), CLOSE_LIMIT_MS);
    return this.run.ended.finally(() => clearTimeout(timer));
  }
}
