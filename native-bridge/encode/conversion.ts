// Which filters turn a captured frame into an encoder's input. Pure, so that it is checked without a GPU.
import type { Size } from '../capture/capture';
import { isFullChroma, isSoftware, type Candidate, type Options } from './families';

export type FilterStep = [name: string, options: Options];

type Matrix = 'bt709' | 'smpte170m';

export interface Conversion {
  steps: FilterStep[];
  /** What the result is really in, which the stream must signal. */
  matrix: Matrix;
  /** The last step uploads to this kind of device. */
  uploadTo?: 'vaapi';
}

export interface SourceFormat extends Size {
  /** FFmpeg's name for it. */
  pixelFormat: string;
  /** For a frame on the GPU: the format that it has there. */
  storedFormat?: string;
  /** It is YUV by that matrix already. */
  isBt709?: boolean;
}

/**
 * BT.601, although the picture is HD: with no GPU, Chromium's BT.709 arithmetic shows full blue
 * 12 levels too dark. It is also what NVENC and Direct3D use whatever they are told.
 */
const FROM_RGB: Matrix = 'smpte170m';

const colour = (matrix: Matrix): Options => ({ out_color_matrix: matrix, out_range: 'limited' });

/** Best first: on the GPU throughout where that can work, then through memory. */
export function conversions(source: SourceFormat, size: Size, encoder: Candidate): Conversion[] {
  const onGpu = isFullChroma(encoder.codec) ? [] : gpuConversions(source, size, encoder);
  return [...onGpu, memoryConversion(source, size, encoder)];
}

function gpuConversions(
  source: SourceFormat,
  { width, height }: Size,
  { name }: Candidate,
): Conversion[] {
  const { pixelFormat } = source;
  const scaled = { w: width, h: height, format: 'nv12', ...colour(FROM_RGB) };
  if (pixelFormat === 'd3d11' && (name === 'nvenc' || name === 'amf')) {
    // Both take the desktop's RGB texture as it is.
    const direct: Conversion = { steps: [], matrix: FROM_RGB };
    // Some builds of this filter refuse RGB.
    const resized: Conversion = {
      steps: [['scale_d3d11', { width, height, format: 'nv12' }]],
      matrix: FROM_RGB,
    };
    return source.width === width && source.height === height ? [direct, resized] : [resized];
  }
  if (pixelFormat === 'd3d11' && name === 'qsv') {
    const steps: FilterStep[] = [
      ['hwmap', { derive_device: 'qsv' }],
      ['vpp_qsv', { ...scaled, async_depth: 1 }],
    ];
    return [{ steps, matrix: FROM_RGB }];
  }
  if (pixelFormat === 'drm_prime' && name === 'vaapi') {
    const steps: FilterStep[] = [
      ['hwmap', { derive_device: 'vaapi' }],
      ['scale_vaapi', scaled],
    ];
    return [{ steps, matrix: FROM_RGB }];
  }
  return [];
}

export function memoryConversion(source: SourceFormat, size: Size, encoder: Candidate): Conversion {
  const steps: FilterStep[] = [];
  if (source.storedFormat) {
    steps.push(['hwdownload', {}], ['format', { pix_fmts: source.storedFormat }]);
  }
  // Scaling away the odd last row or column would blur all the text on the screen.
  if ((source.width & ~1) === size.width && (source.height & ~1) === size.height) {
    steps.push(['crop', { w: size.width, h: size.height, x: 0, y: 0 }]);
  }
  const matrix = source.isBt709 ? 'bt709' : FROM_RGB;
  const subsampled = isSoftware(encoder.name) ? 'yuv420p' : 'nv12';
  steps.push(
    ['scale', { w: size.width, h: size.height, flags: 'bilinear', ...colour(matrix) }],
    ['format', { pix_fmts: isFullChroma(encoder.codec) ? 'yuv444p' : subsampled }],
  );
  if (encoder.name !== 'vaapi') return { steps, matrix };
  return { steps: [...steps, ['hwupload', {}]], matrix, uploadTo: 'vaapi' };
}
