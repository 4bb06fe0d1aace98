// Islands seen from the air: a tiling texture, drawn in perspective one row at a time.
import { gradient, toYuv, type Canvas, type Triple } from './canvas';
import { fractalTile, hash } from './noise';

const SIDE_BITS = 10;
const SIDE = 1 << SIDE_BITS;
const MIP_LEVELS = 6;
/** Rows a power of two apart would evict each other from the processor's cache. */
const ROW_GAP = 72;
const HAZE_DISTANCE = 2600;
export const HAZE: Triple = [250, 176, 140];
const HAZE_YUV = toYuv(HAZE);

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

/** One plane of the ground, 2 ** `bits` texels a side. */
interface Texture {
  texels: Uint8Array;
  bits: number;
}

/** A line across the ground, in fractions of a tile in 32 bits, so that it wraps by itself. */
const ray = new Int32Array(4);

export class Ground {
  /** For Y, U and V: the texture, and ever smaller copies for the distance. */
  private readonly planes = paintIslands().map((texture) => {
    const levels = [texture];
    while (levels.length < MIP_LEVELS) levels.push(halve(levels.at(-1) as Texture));
    return levels;
  });

  draw(canvas: Canvas, camera: Camera): void {
    const [sin, cos] = [Math.sin(camera.heading), Math.cos(camera.heading)];
    const unit = 2 ** 32 / SIDE;
    [canvas.y, canvas.u, canvas.v].forEach((plane, index) => {
      const spacing = index === 0 ? 1 : 2;
      const width = canvas.width / spacing;
      for (let row = camera.horizon; row < canvas.height; row += spacing) {
        const pixel = camera.altitude / (row - camera.horizon + canvas.height / 60);
        const distance = pixel * camera.focalLength;
        const halfWidth = (pixel * canvas.width) / 2;
        ray[0] = (camera.x + distance * sin - halfWidth * cos) * unit;
        ray[1] = (camera.z + distance * cos + halfWidth * sin) * unit;
        ray[2] = pixel * spacing * cos * unit;
        ray[3] = -pixel * spacing * sin * unit;
        const level = Math.max(0, Math.min(MIP_LEVELS - 1, Math.log2(pixel * spacing * 1.4) | 0));
        const clear = Math.round(256 * Math.exp(-((distance / HAZE_DISTANCE) ** 1.5)));
        const haze = ((HAZE_YUV[index] as number) * (256 - clear)) | 0;
        const texture = this.planes[index]?.[level] as Texture;
        drawRow(plane, (row / spacing) * width, width, texture, clear, haze);
      }
    });
  }
}

/** The scene's hot loop, in integers only. `clear` runs from 0, for all haze, to 256. */
function drawRow(
  plane: Uint8Array,
  start: number,
  width: number,
  { texels, bits }: Texture,
  clear: number,
  haze: number,
): void {
  let x = (ray[0] as number) | 0;
  let z = (ray[1] as number) | 0;
  const stepX = (ray[2] as number) | 0;
  const stepZ = (ray[3] as number) | 0;
  const shift = (32 - bits) | 0;
  const stride = ((1 << bits) + ROW_GAP) | 0;
  for (let at = start | 0, end = (start + width) | 0; at < end; at++) {
    const texel = texels[(Math.imul(z >>> shift, stride) + (x >>> shift)) | 0] as number;
    plane[at] = (Math.imul(texel, clear) + haze) >> 8;
    x = (x + stepX) | 0;
    z = (z + stepZ) | 0;
  }
}

function emptyTexture(bits: number): Texture {
  return { texels: new Uint8Array(((1 << bits) + ROW_GAP) << bits), bits };
}

function paintIslands(): Texture[] {
  const heights = fractalTile(SIDE, 0.62, 3);
  const shades = 512;
  const palette = Array.from({ length: shades }, (_, index) =>
    toYuv(gradient(COLOUR_BY_HEIGHT, index / shades - 0.5)),
  );
  const [y, u, v] = [emptyTexture(SIDE_BITS), emptyTexture(SIDE_BITS), emptyTexture(SIDE_BITS)];
  for (let at = 0; at < heights.length; at++) {
    const height = heights[at] as number;
    const slope = height - (heights[(at + 2 * SIDE + 1) & (heights.length - 1)] as number);
    const colour = palette[
      Math.max(0, Math.min(shades - 1, ((height + 0.5) * shades) | 0))
    ] as Triple;
    const grain = hash(at, 7) - 0.5;
    // Hills catch the low sun; the sea only glitters.
    const light =
      height > 0.02 ? slope * 1100 + grain * 14 : slope * 260 + grain * grain * grain * 120;
    const place = at + (at >> SIDE_BITS) * ROW_GAP;
    y.texels[place] = Math.max(16, Math.min(235, colour[0] + light));
    u.texels[place] = colour[1];
    v.texels[place] = colour[2];
  }
  return [y, u, v];
}

function halve({ texels, bits }: Texture): Texture {
  const half = emptyTexture(bits - 1);
  const [side, stride] = [1 << half.bits, (1 << bits) + ROW_GAP];
  for (let row = 0; row < side; row++) {
    for (let column = 0; column < side; column++) {
      const at = 2 * (row * stride + column);
      const upper = (texels[at] as number) + (texels[at + 1] as number);
      const lower = (texels[at + stride] as number) + (texels[at + stride + 1] as number);
      half.texels[row * (side + ROW_GAP) + column] = (upper + lower + 2) >> 2;
    }
  }
  return half;
}
