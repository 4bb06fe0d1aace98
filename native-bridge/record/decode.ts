// A video file's pictures, one by one and none repeated or dropped, from an ffmpeg child.
import { fileArgument, runFfmpeg } from './ffmpeg';

export interface Size {
  width: number;
  height: number;
}

function inputArguments(file: string): string[] {
  return ['-protocol_whitelist', 'file', '-i', fileArgument(file), '-map', '0:v:0'];
}

export async function pictureSize(program: string, file: string): Promise<Size> {
  const { child, ended } = runFfmpeg(program, [
    ...inputArguments(file),
    ...['-frames:v', '1', '-pix_fmt', 'gray', '-f', 'yuv4mpegpipe', 'pipe:1'],
  ]);
  let start = '';
  child.stdout.on('data', (chunk: Buffer) => (start ||= chunk.toString('latin1', 0, 100)));
  const { failure = 'it has no pictures' } = await ended;
  const [, width, height] = /^YUV4MPEG2 W(\d+) H(\d+)/.exec(start) ?? [];
  if (!width) throw new Error(`Cannot read ${file} as a video: ${failure}`);
  return { width: Number(width), height: Number(height) };
}

/** Limited-range 4:2:0 at the given size, whose sides must be even. */
export async function* decodePictures(
  program: string,
  file: string,
  { width, height }: Size,
  scaler: 'area' | 'bicubic',
): AsyncGenerator<Buffer, void> {
  const { child, ended } = runFfmpeg(program, [
    ...[...inputArguments(file), '-fps_mode', 'passthrough'],
    ...['-vf', `scale=${width}:${height}:flags=${scaler}:out_range=tv,format=yuv420p`],
    ...['-f', 'rawvideo', 'pipe:1'],
  ]);
  const pictureBytes = (width * height * 3) / 2;
  let picture = Buffer.allocUnsafe(pictureBytes);
  let filled = 0;
  let count = 0;
  try {
    for await (const chunk of child.stdout as AsyncIterable<Buffer>) {
      for (let offset = 0; offset < chunk.length;) {
        const copied = chunk.copy(picture, filled, offset);
        offset += copied;
        filled += copied;
        if (filled < pictureBytes) continue;
        count++;
        yield picture;
        picture = Buffer.allocUnsafe(pictureBytes);
        filled = 0;
      }
    }
    const { failure } = await ended;
    if (failure || count === 0) {
      throw new Error(`Cannot read ${file} as a video: ${failure ?? 'it has no pictures'}`);
    }
  } finally {
    child.kill('SIGKILL');
  }
}
