// Stereo Opus in its low-delay mode, which looks 2.5 ms ahead.
import { SOUND_FRAME_MS, SOUND_FRAME_SAMPLES, SOUND_RATE } from '../../main/contract/play-units';

const BITRATE_BPS = 96_000n;

export interface OpusEncoder {
  /** Takes one frame of interleaved samples. */
  encode(samples: Float32Array): Uint8Array | undefined;
  close(): void;
}

export async function openOpusEncoder(): Promise<OpusEncoder> {
  const av = await import('node-av');
  const codec = av.Codec.findEncoderByName(av.FF_ENCODER_LIBOPUS);
  if (!codec) throw new Error('This build of FFmpeg has no Opus encoder.');
  const context = new av.CodecContext();
  context.allocContext3(codec);
  context.sampleRate = SOUND_RATE;
  context.sampleFormat = av.AV_SAMPLE_FMT_FLT;
  context.channelLayout = av.AV_CHANNEL_LAYOUT_STEREO;
  context.timeBase = new av.Rational(1, SOUND_RATE);
  context.bitRate = BITRATE_BPS;
  const options = av.Dictionary.fromObject({
    application: 'lowdelay',
    frame_duration: String(SOUND_FRAME_MS),
    vbr: 'constrained',
  });
  av.FFmpegError.throwIfError(context.open2Sync(codec, options), 'Opening the Opus encoder');

  const frame = new av.Frame();
  frame.alloc();
  frame.format = av.AV_SAMPLE_FMT_FLT;
  frame.sampleRate = SOUND_RATE;
  frame.channelLayout = av.AV_CHANNEL_LAYOUT_STEREO;
  frame.nbSamples = SOUND_FRAME_SAMPLES;
  frame.pts = 0n;
  av.FFmpegError.throwIfError(frame.getBuffer(), 'Making a sound frame');
  const packet = new av.Packet();
  packet.alloc();

  return {
    encode(samples) {
      frame.makeWritable();
      frame.fromBuffer(Buffer.from(samples.buffer, samples.byteOffset, samples.byteLength));
      av.FFmpegError.throwIfError(context.sendFrameSync(frame), 'Encoding sound');
      frame.pts += BigInt(SOUND_FRAME_SAMPLES);
      if (context.receivePacketSync(packet) < 0) return undefined;
      const data = Uint8Array.from(packet.data ?? []);
      packet.unref();
      return data;
    },
    close() {
      packet.free();
      frame.free();
      context.freeContext();
    },
  };
}
