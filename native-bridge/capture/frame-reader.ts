// Decoded pictures from anything that FFmpeg can open: a file, a capture device or a filter graph.
import type { CodecContext, FormatContext, Packet, Stream } from 'node-av/lib';
import { ffmpeg, loadFfmpeg, must, type Frame } from '../encode/ffmpeg';

export interface InputSpec {
  url: string;
  /** A device such as `gdigrab`, or `lavfi`. A file's is detected. */
  format?: string;
  options?: Record<string, string | number>;
}

export class FrameReader {
  private constructor(
    private readonly input: FormatContext,
    private readonly stream: Stream,
    private readonly decoder: CodecContext,
    private readonly packet: Packet,
  ) {}

  static async open({ url, format, options = {} }: InputSpec): Promise<FrameReader> {
    const av = await loadFfmpeg();
    const inputFormat = format === undefined ? null : av.InputFormat.findInputFormat(format);
    if (format !== undefined && !inputFormat) throw new Error(`this FFmpeg has no ${format}`);
    const input = new av.FormatContext();
    const decoder = new av.CodecContext();
    using dictionary = av.Dictionary.fromObject(options);
    try {
      must(input.openInputSync(url, inputFormat, dictionary), 'opening it');
      // A device declares its stream, and looking further would queue up stale pictures.
      if (!inputFormat) must(input.findStreamInfoSync(), 'reading it');
      const stream = input.streams[input.findBestStream(av.AVMEDIA_TYPE_VIDEO)];
      const codec = stream && av.Codec.findDecoder(stream.codecpar.codecId);
      if (!stream || !codec) throw new Error('it has no video that FFmpeg decodes');
      decoder.allocContext3(codec);
      must(decoder.parametersToContext(stream.codecpar), 'setting up its decoder');
      must(decoder.open2Sync(codec), 'opening its decoder');
      const packet = new av.Packet();
      packet.alloc();
      return new FrameReader(input, stream, decoder, packet);
    } catch (error) {
      decoder.freeContext();
      input.closeInputSync();
      throw error;
    }
  }

  /** Blocks until `frame` holds the next picture. False at the end, or if a device has none yet. */
  read(frame: Frame): boolean {
    const av = ffmpeg();
    for (;;) {
      const received = this.decoder.receiveFrameSync(frame);
      if (received >= 0) return true;
      if (received === av.AVERROR_EOF) return false;
      const status = this.input.readFrameSync(this.packet);
      if (status === av.AVERROR_EAGAIN) return false;
      if (status === av.AVERROR_EOF || status === av.AVERROR_INVALIDDATA) {
        if (this.decoder.sendPacketSync(null) < 0) return false;
        continue;
      }
      must(status, 'reading');
      // A damaged packet is passed over, as players do.
      if (this.packet.streamIndex === this.stream.index) this.decoder.sendPacketSync(this.packet);
      this.packet.unref();
    }
  }

  /** How long `frame` is shown for; NaN if the input does not say. */
  durationMs(frame: Frame): number {
    const { timeBase, avgFrameRate } = this.stream;
    return frame.duration > 0n
      ? (1000 * Number(frame.duration) * timeBase.num) / timeBase.den
      : (1000 * avgFrameRate.den) / (avgFrameRate.num || NaN);
  }

  rewind(): void {
    const av = ffmpeg();
    const start = this.stream.startTime === av.AV_NOPTS_VALUE ? 0n : this.stream.startTime;
    // Broadcast and raw streams have no index, and a seek by time misses their first keyframe.
    const unindexed =
      (this.input.iformat?.flags ?? 0) & (av.AVFMT_TS_DISCONT | av.AVFMT_NOTIMESTAMPS);
    if (
      unindexed ||
      this.input.seekFrameSync(this.stream.index, start, av.AVSEEK_FLAG_BACKWARD) < 0
    ) {
      must(this.input.seekFrameSync(-1, 0n, av.AVSEEK_FLAG_BYTE), 'rewinding');
    }
    this.decoder.flushBuffers();
  }

  close(): void {
    this.packet.free();
    this.decoder.freeContext();
    this.input.closeInputSync();
  }
}
