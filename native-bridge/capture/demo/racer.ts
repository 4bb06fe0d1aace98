// The aircraft, the gates that it flies through, and its instruments.
import type { Canvas, Point, Triple } from './canvas';

const GATE_SECONDS = 1.1;
const GATES_AHEAD = 5;
const GATE_SIDES = 8;
const CYAN: Triple = [120, 240, 255];

/** The right half, seen from behind and above, back to front. The left is its mirror, in shade. */
// prettier-ignore
const PANELS: { colour: Triple; corners: Point[] }[] = [
  { colour: [226, 230, 242], corners: [[0.1, -0.3], [1, 0.12], [0.96, 0.2], [0.1, 0.16]] },
  { colour: [255, 92, 72], corners: [[0.66, -0.04], [0.82, 0.035], [0.8, 0.193], [0.62, 0.185]] },
  { colour: [52, 58, 88], corners: [[0.1, 0.16], [0.96, 0.2], [0.94, 0.225], [0.1, 0.22]] },
  { colour: [255, 92, 72], corners: [[0.97, -0.06], [1.02, 0.1], [0.96, 0.22], [0.94, 0.1]] },
  { colour: [250, 250, 255], corners: [[0, -0.62], [0.13, -0.28], [0.2, 0.2], [0, 0.16]] },
  { colour: [28, 60, 112], corners: [[0, -0.42], [0.065, -0.27], [0.06, -0.1], [0, -0.06]] },
  { colour: [196, 204, 226], corners: [[0.15, -0.02], [0.33, -0.24], [0.36, -0.14], [0.2, 0.18]] },
  { colour: [34, 38, 60], corners: [[0, 0.16], [0.2, 0.17], [0.22, 0.27], [0.16, 0.32], [0, 0.3]] },
];

/** How far to the right of its centre line the course runs, from -1 to 1. */
export const course = (seconds: number): number =>
  0.65 * Math.sin(seconds * 0.6) + 0.35 * Math.sin(seconds * 1.13 + 1);

export function drawGates(canvas: Canvas, seconds: number, horizon: number): void {
  const unit = canvas.height;
  const next = Math.ceil(seconds / GATE_SECONDS);
  for (let gate = next + GATES_AHEAD - 1; gate >= next; gate--) {
    const aheadSeconds = gate * GATE_SECONDS - seconds;
    const nearness = 1 / (1 + aheadSeconds * 1.7);
    const offset = course(gate * GATE_SECONDS) - course(seconds) * 0.6;
    const x = canvas.width / 2 + offset * unit * 0.7 * Math.sqrt(nearness);
    const y = horizon + unit * 0.36 * nearness;
    const fadeIn = (GATES_AHEAD * GATE_SECONDS - aheadSeconds) / 2;
    const opacity = Math.min(0.9, aheadSeconds * 4, fadeIn);
    const corner = (index: number, radius: number): Point => {
      const angle = ((index + 0.5) * 2 * Math.PI) / GATE_SIDES + aheadSeconds * 0.25;
      const reach = radius * unit * nearness;
      return [x + reach * Math.cos(angle), y + reach * Math.sin(angle)];
    };
    for (let side = 0; side < GATE_SIDES; side++) {
      const [from, to] = [side + 0.03, side + 0.97];
      const bar = [corner(from, 0.42), corner(to, 0.42), corner(to, 0.44), corner(from, 0.44)];
      canvas.fill(bar, gate === next ? [255, 226, 120] : CYAN, opacity);
    }
  }
}

export function drawAircraft(canvas: Canvas, seconds: number): void {
  const size = canvas.height * 0.2;
  const bank = (course(seconds + 0.3) - course(seconds - 0.1)) * 1.4;
  const x = canvas.width / 2 + course(seconds) * canvas.height * 0.28;
  const y = canvas.height * (0.75 + 0.015 * Math.sin(seconds * 1.7));
  const [sin, cos] = [size * Math.sin(bank), size * Math.cos(bank)];
  for (const side of [-1, 1]) {
    const place = ([across, down]: Point): Point => [
      x + side * across * cos - down * sin,
      y + side * across * sin + down * cos,
    ];
    const light = side > 0 ? 1 : 0.8;
    for (const { colour, corners } of PANELS) {
      canvas.fill(corners.map(place), [colour[0] * light, colour[1] * light, colour[2] * light]);
    }
    const flame = 0.5 + 0.07 * Math.sin(seconds * 47 + side);
    const exhaust = (radius: number, length: number): Point[] => [
      place([0.11, 0.24 - radius * 0.7]),
      place([0.11 + radius, 0.25]),
      place([0.13, 0.25 + length]),
      place([0.11 - radius, 0.25]),
    ];
    canvas.fill(exhaust(0.1, flame), [60, 160, 255], 0.5);
    canvas.fill(exhaust(0.055, flame * 0.55), [226, 250, 255], 0.95);
  }
}

export function drawBoostGauge(canvas: Canvas, seconds: number): void {
  const unit = canvas.height / 100;
  const cells = 12;
  const charge = cells * (0.65 + 0.3 * Math.sin(seconds * 0.8));
  for (let cell = 0; cell < cells; cell++) {
    const [left, bottom] = [canvas.width - (32 - cell * 2.3) * unit, 95 * unit];
    const top = bottom - (1.6 + cell * 0.22) * unit;
    const corners: Point[] = [
      [left, bottom],
      [left + 0.6 * unit, top],
      [left + 2.2 * unit, top],
      [left + 1.6 * unit, bottom],
    ];
    canvas.fill(corners, cell < charge ? CYAN : [10, 16, 40], cell < charge ? 0.95 : 0.55);
  }
}
