// ddagrab answers a still screen with its last texture again, and nothing in the frame says so.
// Without repeats it would block until the screen changed, and could not be closed. node-av does
// not give a texture's address either, but it will read the memory there, as if it were sound. So
// two frames are told apart by the start of the texture objects themselves.
import { emptyFrame, ffmpeg, type Frame } from '../../encode/ffmpeg';

const WORD_BYTES = 8;
const LONGEST_HEAD_BYTES = 256;
const SAMPLE_TEXTURES = 4;

export type SameTexture = (a: Frame, b: Frame) => boolean;

function head(frame: Frame, sizeBytes: number): Buffer {
  const av = ffmpeg();
  using view = emptyFrame();
  view.ref(frame);
  view.format = av.AV_SAMPLE_FMT_U8;
  view.channelLayout = av.AV_CHANNEL_LAYOUT_MONO;
  view.nbSamples = sizeBytes;
  return Buffer.from(view.data?.[0] ?? []);
}

/**
 * Tries it on new textures from the pool of `sample`, reading only as far as the first word that
 * is different in each. Undefined if there is none: every frame must then count as changed.
 */
export function learnSameTexture(sample: Frame): SameTexture | undefined {
  const textures = Array.from({ length: SAMPLE_TEXTURES }, emptyFrame);
  try {
    const pool = sample.hwFramesCtx;
    if (!pool || textures.some((texture) => pool.getBuffer(texture, 0) < 0)) return undefined;
    for (let size = WORD_BYTES; size <= LONGEST_HEAD_BYTES; size += WORD_BYTES) {
      const words = textures.map((each) => head(each, size).toString('hex', size - WORD_BYTES));
      if (new Set(words).size === SAMPLE_TEXTURES) {
        return (a, b) => head(a, size).equals(head(b, size));
      }
    }
    return undefined;
  } finally {
    for (const texture of textures) texture.free();
  }
}
