// A sunset with clouds and mountains: painted once, wider than the view, and slid as the camera turns.
import { Canvas, gradient, mix, toYuv, type Triple } from './canvas';
import { HAZE } from './ground';
import { fractalTile } from './noise';

const NOISE_SIDE = 256;
const PANORAMA_WIDTHS = 1.6;
const SUN = { x: 0.98, y: 0.62, radius: 0.15 };
const COLOUR_BY_DEPTH: [number, Triple][] = [
  [0, [24, 26, 78]],
  [0.35, [88, 56, 132]],
  [0.65, [216, 98, 128]],
  [0.88, [255, 164, 112]],
];
const RIDGES: { height: number; colour: Triple }[] = [
  { height: 0.24, colour: [170, 92, 134] },
  { height: 0.13, colour: [104, 62, 118] },
];

export class Sky {
  private readonly panorama: Canvas;

  constructor(
    private readonly viewWidth: number,
    height: number,
  ) {
    const width = 2 * Math.round((viewWidth * PANORAMA_WIDTHS) / 2);
    const { y, u, v } = (this.panorama = new Canvas(width, height));
    const noise = sampler(fractalTile(NOISE_SIDE, 0.6, 11));
    const aspect = viewWidth / height;
    // The sky is soft, so one sample serves four pixels. The ridges' edges are drawn over it.
    for (let row = 0; row < height; row += 2) {
      const depth = row / height;
      const clearSky = gradient(COLOUR_BY_DEPTH, depth);
      for (let column = 0; column < width; column += 2) {
        const colour = toYuv(skyColour(clearSky, column / viewWidth, depth, aspect, noise));
        const at = row * width + column;
        y[at] = y[at + 1] = y[at + width] = y[at + width + 1] = colour[0];
        u[(row * width) / 4 + column / 2] = colour[1];
        v[(row * width) / 4 + column / 2] = colour[2];
      }
    }
    RIDGES.forEach((ridge, index) => {
      const shades = Array.from({ length: height }, (_, row) =>
        toYuv(mix(HAZE, ridge.colour, (1 - row / height) / ridge.height + 0.12)),
      );
      for (let column = 0; column < width; column++) {
        const rise = 0.8 + 1.9 * noise((column / viewWidth) * 260, 90 * index + 20);
        this.paintColumn(column, height * (1 - ridge.height * Math.max(0.1, rise)), shades);
      }
    });
  }

  /** `shift` is how far the camera has turned to the right, in pixels. */
  draw(canvas: Canvas, shift: number): void {
    const { panorama, viewWidth } = this;
    const spare = panorama.width - viewWidth;
    const left = Math.max(0, Math.min(spare, Math.round(spare / 2 + shift)));
    for (const [plane, halving] of [['y', 0] as const, ['u', 1] as const, ['v', 1] as const]) {
      const width = viewWidth >> halving;
      for (let row = 0; row < panorama.height >> halving; row++) {
        const from = row * (panorama.width >> halving) + (left >> halving);
        canvas[plane].set(panorama[plane].subarray(from, from + width), row * width);
      }
    }
  }

  private paintColumn(column: number, top: number, shades: Triple[]): void {
    const { y, u, v, width, height } = this.panorama;
    for (let row = Math.max(0, Math.floor(top)); row < height; row++) {
      const shade = shades[row] as Triple;
      const behind = y[row * width + column] as number;
      y[row * width + column] = behind + (shade[0] - behind) * Math.min(1, row + 1 - top);
      u[(row >> 1) * (width / 2) + (column >> 1)] = shade[1];
      v[(row >> 1) * (width / 2) + (column >> 1)] = shade[2];
    }
  }
}

type Sampler = (x: number, y: number) => number;

function skyColour(
  clear: Triple,
  x: number,
  depth: number,
  aspect: number,
  noise: Sampler,
): Triple {
  const fromSun = Math.sqrt(((x - SUN.x) * aspect) ** 2 + (depth - SUN.y) ** 2);
  const glow = Math.exp(-fromSun * 2.2);
  const lit = mix(mix(clear, [255, 196, 120], glow), [255, 246, 214], (SUN.radius - fromSun) * 70);
  const distance = 1 / (1.25 - depth);
  const cloud = noise((x - 0.8) * 110 * distance, distance * 190) * 3.2 - 0.1;
  const cloudColour = mix([120, 76, 140], [255, 190, 160], depth * 0.9 + glow - cloud * 0.5);
  return mix(lit, cloudColour, Math.min(0.85, cloud) * (1 - depth ** 3));
}

function sampler(field: Float32Array): Sampler {
  const at = (x: number, y: number): number =>
    field[(y & (NOISE_SIDE - 1)) * NOISE_SIDE + (x & (NOISE_SIDE - 1))] as number;
  return (x, y) => {
    const [left, top] = [Math.floor(x), Math.floor(y)];
    const upper = at(left, top) + (at(left + 1, top) - at(left, top)) * (x - left);
    const lower = at(left, top + 1) + (at(left + 1, top + 1) - at(left, top + 1)) * (x - left);
    return upper + (lower - upper) * (y - top);
  };
}
