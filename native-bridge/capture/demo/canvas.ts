// A 4:2:0 picture to draw on, in the encoder's own format so that no conversion is needed.
import { PIXEL_PADDING_BYTES } from '../../encode/ffmpeg';

export type Triple = readonly [number, number, number];
export type Point = readonly [x: number, y: number];

/** From red, green and blue (0 to 255) to BT.709 in limited range. */
export function toYuv([red, green, blue]: Triple): Triple {
  const [r, g, b] = [Math.min(255, red), Math.min(255, green), Math.min(255, blue)];
  const luma = 0.2126 * r + 0.7152 * g + 0.0722 * b;
  return [16.5 + luma * 0.8588, 128.5 + (b - luma) * 0.4734, 128.5 + (r - luma) * 0.5578];
}

export function mix(from: Triple, to: Triple, share: number): Triple {
  const amount = Math.max(0, Math.min(1, share));
  return [
    from[0] + (to[0] - from[0]) * amount,
    from[1] + (to[1] - from[1]) * amount,
    from[2] + (to[2] - from[2]) * amount,
  ];
}

/** The colour at `position` among stops that are sorted by their own. */
export function gradient(stops: readonly (readonly [number, Triple])[], position: number): Triple {
  let previous = stops[0] ?? [0, [0, 0, 0]];
  for (const stop of stops) {
    if (position < stop[0]) {
      return mix(previous[1], stop[1], (position - previous[0]) / (stop[0] - previous[0] || 1));
    }
    previous = stop;
  }
  return previous[1];
}

export class Canvas {
  readonly pixels: Buffer;
  readonly y: Uint8Array;
  readonly u: Uint8Array;
  readonly v: Uint8Array;

  /** Both sides must be even. */
  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    const area = width * height;
    this.pixels = Buffer.alloc(area * 1.5 + PIXEL_PADDING_BYTES);
    this.y = new Uint8Array(this.pixels.buffer, 0, area);
    this.u = new Uint8Array(this.pixels.buffer, area, area / 4);
    this.v = new Uint8Array(this.pixels.buffer, area * 1.25, area / 4);
  }

  /** Fills a convex polygon, with smoothed edges. */
  fill(points: readonly Point[], colour: Triple, opacity = 1): void {
    const [y, u, v] = toYuv(colour);
    fillPlane(this.y, this.width, points, 1, y, opacity);
    fillPlane(this.u, this.width / 2, points, 0.5, u, opacity);
    fillPlane(this.v, this.width / 2, points, 0.5, v, opacity);
  }
}

function fillPlane(
  plane: Uint8Array,
  width: number,
  points: readonly Point[],
  scale: number,
  value: number,
  opacity: number,
): void {
  let [top, bottom] = [Infinity, -Infinity];
  for (const point of points) {
    top = Math.min(top, point[1] * scale);
    bottom = Math.max(bottom, point[1] * scale);
  }
  const endRow = Math.min(plane.length / width, bottom);
  for (let row = Math.max(0, Math.floor(top)); row < endRow; row++) {
    const [from, to] = [Math.max(top, row), Math.min(bottom, row + 1)];
    const line = (from + to) / 2 / scale;
    let left = Infinity;
    let right = -Infinity;
    let a = points[points.length - 1] as Point;
    for (const b of points) {
      if (a[1] <= line !== b[1] <= line) {
        const crossing = (a[0] + ((line - a[1]) * (b[0] - a[0])) / (b[1] - a[1])) * scale;
        left = Math.min(left, crossing);
        right = Math.max(right, crossing);
      }
      a = b;
    }
    const weight = (to - from) * opacity;
    const endColumn = Math.min(width, right);
    for (let column = Math.max(0, Math.floor(left)); column < endColumn; column++) {
      const covered = Math.min(right, column + 1) - Math.max(left, column);
      const behind = plane[row * width + column] as number;
      plane[row * width + column] = behind + (value - behind) * covered * weight;
    }
  }
}
