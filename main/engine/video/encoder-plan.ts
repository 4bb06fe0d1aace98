// Puts the encoders that work in order of preference. Pure.
import {
  ffmpegName,
  isFullChroma,
  type EncoderChoice,
} from '../../../native-bridge/encode/families';
import { UsageError } from '../../contract/errors';
import {
  ENCODER_NAMES,
  VIDEO_CODECS,
  type EncoderName,
  type VideoCodec,
} from '../../contract/video';
import type { VideoConfig } from './pipeline';
import type { EncoderPlan } from './thread-messages';

type Wishes = Pick<VideoConfig, 'encoder' | 'codecs' | 'fullChroma'>;

/** Takes one of our names, or FFmpeg's name for an encoder, which also fixes the standard. */
function parseEncoderName(text: string): { name: EncoderName; exact?: string } | undefined {
  const ours = ENCODER_NAMES.find((name) => name === text);
  if (ours) return { name: ours };
  const name = ENCODER_NAMES.find((each) =>
    VIDEO_CODECS.some((codec) => ffmpegName({ name: each, codec }) === text),
  );
  return name && { name, exact: text };
}

export function checkEncoderName(text: string): void {
  if (parseEncoderName(text)) return;
  throw new UsageError(`There is no encoder "${text}". Choose from ${ENCODER_NAMES.join(', ')}.`);
}

function software(name: EncoderName, codec: VideoCodec): EncoderChoice {
  const restricted = {
    'x264-keyframe-on-change': 'keyframe-on-change',
    'x264-reopen': 'reopen',
  } as const;
  const behaviour = name in restricted ? restricted[name as keyof typeof restricted] : 'live';
  return { name, codec, variant: 0, behaviour };
}

export function planEncoders(wishes: Wishes): EncoderPlan {
  const codecs = (['h264-444', 'h264'] as const).filter(
    (codec) => !isFullChroma(codec) || (wishes.fullChroma && wishes.codecs.includes(codec)),
  );
  const asked = parseEncoderName(wishes.encoder ?? '')?.name;
  const name = asked?.startsWith('x264') ? asked : 'x264';
  return { choices: codecs.map((codec) => software(name, codec)) };
}
