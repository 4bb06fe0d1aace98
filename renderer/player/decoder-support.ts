import { VIDEO_CODECS, type VideoCodec } from '../../main/contract/video';

// A decoder is chosen by profile. The stream's own headers give the real level and size.
const CODEC_STRINGS: Record<VideoCodec, string> = {
  h264: 'avc1.640033',
  'h264-444': 'avc1.f40033',
  hevc: 'hev1.1.6.L153.B0',
  'hevc-444': 'hev1.4.10.L153.9E.08',
  av1: 'av01.0.13M.08',
};

/** The host takes the most efficient codec offered, and the others would swamp a CPU. */
const CHEAP_IN_SOFTWARE: readonly VideoCodec[] = ['h264', 'h264-444'];

export interface DecoderSupport {
  hardware: Set<VideoCodec>;
  software: Set<VideoCodec>;
}

export function decoderConfig(codec: VideoCodec, hardware: boolean): VideoDecoderConfig {
  return {
    codec: CODEC_STRINGS[codec],
    optimizeForLatency: true,
    // `prefer-hardware` fails rather than falls back, so the player does the falling back.
    hardwareAcceleration: hardware ? 'prefer-hardware' : 'prefer-software',
  };
}

export async function probeDecoders(): Promise<DecoderSupport> {
  const support: DecoderSupport = { hardware: new Set(), software: new Set() };
  if (typeof VideoDecoder === 'undefined') return support;
  const probes = (['hardware', 'software'] as const).flatMap((kind) =>
    (kind === 'hardware' ? VIDEO_CODECS : CHEAP_IN_SOFTWARE).map(async (codec) => {
      const answer = await VideoDecoder.isConfigSupported(
        decoderConfig(codec, kind === 'hardware'),
      ).catch(() => undefined);
      if (answer?.supported) support[kind].add(codec);
    }),
  );
  await Promise.all(probes);
  return support;
}
