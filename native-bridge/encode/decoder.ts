// Software decoding, for the viewer that has no page and for the encoder probe.
import type { VideoCodec } from '../../main/contract/video';
import { emptyFrame, loadFfmpeg, must, type Frame } from './ffmpeg';

const DECODERS = {
  h264: 'h264',
  'h264-444': 'h264',
  hevc: 'hevc',
  'hevc-444': 'hevc',
  av1: 'libdav1d',
} as const;

export interface Decoder {
  readonly name: string;
  /** Blocks. The picture is valid until the next call. Throws on damaged data. */
  decode(data: Uint8Array): Frame | undefined;
  close(): void;
}

export async function openDecoder(codec: VideoCodec): Promise<Decoder> {
  const av = await loadFfmpeg();
  const name = DECODERS[codec];
  const found = av.Codec.findDecoderByName(
    name as Parameters<typeof av.Codec.findDecoderByName>[0],
  );
  if (!found) throw new Error(`This FFmpeg has no ${name} decoder.`);
  const context = new av.CodecContext();
  context.allocContext3(found);
  // Each further frame thread would hold one frame back.
  context.threadCount = 1;
  context.setFlags(av.AV_CODEC_FLAG_LOW_DELAY);
  context.setOption('err_detect', 'explode');
  must(context.open2Sync(found), 'Opening the decoder');
  const packet = new av.Packet();
  packet.alloc();
  const frame = emptyFrame();

  return {
    name: `FFmpeg ${name}`,
    decode(data) {
      packet.data = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
      must(context.sendPacketSync(packet), 'Decoding');
      const status = context.receiveFrameSync(frame);
      if (status === av.AVERROR_EAGAIN) return undefined;
      must(status, 'Decoding');
      return frame;
    },
    close() {
      frame.free();
      packet.free();
      context.freeContext();
    },
  };
}
