// Islands seen from the air: a tiling texture, drawn in perspective one row at a time.
import { gradient, toYuv, type Canvas, type Triple } from './canvas';
import { fractalTile, hash } from './noise';

const SIDE_BITS = 10;
const SIDE = 1 << SIDE_BITS;
const MIP_LEVELS = 6;
const HAZE_DISTANCE = 2600;
export const HAZE: Triple = [250, 176, 140];

const COLOUR_BY_HEIGHT: [number, Triple][] = [
  [-0.3, [10, 44, 96]],
  [-0.1, [14, 92, 138]],
  [-0.02, [40, 176, 184]],
  [0, [170, 232, 216]],
  [0.008, [240, 214, 160]],
  [0.035, [216, 186, 124]],
  [0.06, [92, 148, 66]],
  [0.2, [38, 96, 58]],
  [0.3, [124, 104, 88]],
  [0.42, [236, 222, 214]],
];

export interface Camera {
  /** In texels of the ground. */
  x: number;
  z: number;
  altitude: number;
  /** In radians; 0 looks along z. */
  heading: number;
  /** In pixels. */
  focalLength: number;
  horizon: number;
}

export class Ground {
  /** Each texel is Y, U and V, from the low byte up. Each level halves the last one's sides. */
  private readonly levels = [paintIslands()];

  constructor() {
    for (let level = 1; level < MIP_LEVELS; level++) {
      this.levels.push(halve(this.levels[level - 1] as Int32Array, SIDE >> level));
    }
  }

  draw(canvas: Canvas, camera: Camera): void {
    const { width, height } = canvas;
    const [sin, cos] = [Math.sin(camera.heading), Math.cos(camera.heading)];
    const haze = toYuv(HAZE);
    for (let row = camera.horizon; row < height; row++) {
      const step = camera.altitude / (row - camera.horizon + height / 60);
      const distance = step * camera.focalLength;
      const level = Math.max(0, Math.min(MIP_LEVELS - 1, Math.floor(Math.log2(step * 1.4))));
      // Texture coordinates are fractions of a tile in 32 bits, so they wrap by themselves.
      const unit = 2 ** 32 / SIDE;
      const x = ((camera.x + distance * sin - (width / 2) * step * cos) * unit) | 0;
      const z = ((camera.z + distance * cos + (width / 2) * step * sin) * unit) | 0;
      const [stepX, stepZ] = [(step * cos * unit) | 0, (-step * sin * unit) | 0];
      const clear = Math.round(256 * Math.exp(-((distance / HAZE_DISTANCE) ** 1.5)));
      const texels = this.levels[level] as Int32Array;
      drawRow(canvas, row, texels, SIDE_BITS - level, x, z, stepX, stepZ, clear, haze);
    }
  }
}

/** The scene's hot loop: integers only, two pixels a turn. `clear` runs from 0 (all haze) to 256. */
function drawRow(
  { y, u, v, width }: Canvas,
  row: number,
  texels: Int32Array,
  bits: number,
  x: number,
  z: number,
  stepX: number,
  stepZ: number,
  clear: number,
  haze: Triple,
): void {
  const shift = 32 - bits;
  const hazeY = (haze[0] * (256 - clear)) | 0;
  const hazeU = (haze[1] * (256 - clear)) | 0;
  const hazeV = (haze[2] * (256 - clear)) | 0;
  const hasColour = (row & 1) === 0;
  let colourAt = (row >> 1) * (width >> 1);
  for (let at = row * width, end = at + width; at < end; at += 2) {
    const first = texels[((z >>> shift) << bits) | (x >>> shift)] as number;
    x = (x + stepX) | 0;
    z = (z + stepZ) | 0;
    const second = texels[((z >>> shift) << bits) | (x >>> shift)] as number;
    x = (x + stepX) | 0;
    z = (z + stepZ) | 0;
    y[at] = (Math.imul(first & 255, clear) + hazeY) >> 8;
    y[at + 1] = (Math.imul(second & 255, clear) + hazeY) >> 8;
    if (hasColour) {
      u[colourAt] = (Math.imul((first >> 8) & 255, clear) + hazeU) >> 8;
      v[colourAt++] = (Math.imul(first >> 16, clear) + hazeV) >> 8;
    }
  }
}

function paintIslands(): Int32Array {
  const heights = fractalTile(SIDE, 0.62, 3);
  const shades = 512;
  const palette = Array.from({ length: shades }, (_, index) =>
    toYuv(gradient(COLOUR_BY_HEIGHT, index / shades - 0.5)),
  );
  const texels = new Int32Array(SIDE * SIDE);
  for (let at = 0; at < texels.length; at++) {
    const height = heights[at] as number;
    const slope = height - (heights[(at + 2 * SIDE + 1) & (texels.length - 1)] as number);
    const colour = palette[
      Math.max(0, Math.min(shades - 1, ((height + 0.5) * shades) | 0))
    ] as Triple;
    const grain = hash(at, 7) - 0.5;
    // Hills catch the low sun; the sea only glitters.
    const light = height > 0.02 ? slope * 1100 + grain * 14 : slope * 260 + grain ** 5 * 500;
    const luma = Math.max(16, Math.min(235, colour[0] + light));
    texels[at] = luma | (colour[1] << 8) | (colour[2] << 16);
  }
  return texels;
}

function halve(texels: Int32Array, side: number): Int32Array {
  const average = (a = 0, b = 0): number => (a & b) + (((a ^ b) & 0xfefefe) >> 1);
  return new Int32Array(side * side).map((_, index) => {
    const at = Math.floor(index / side) * side * 4 + (index % side) * 2;
    const below = at + side * 2;
    return average(average(texels[at], texels[at + 1]), average(texels[below], texels[below + 1]));
  });
}
