// A looping flight over textured ground, with moving objects and a still HUD. The perspective
// matters: an encoder sends a flat picture that only pans for next to nothing.
// This is not the product's demo scene, so that the product is not judged on its own material.
import { fill, rgb, type Picture } from './picture';

export const LOOP_FRAMES = 120;

const TEXTURE_SIDE = 1024;
const HORIZON = 0.3;
const CAMERA_HEIGHT = 170;
const HAZE = 0xb4c8dc;
const ORBS = 24;
const TURN = 2 * Math.PI;

/** A fixed value from 0 to 1 for each pair of integers. */
export function hash(a: number, b: number) {
  let value = Math.imul(a, 0x27d4eb2d) ^ Math.imul(b + 1, 0x165667b1);
  value = Math.imul(value ^ (value >>> 15), 0x85ebca6b);
  return ((value ^ (value >>> 13)) >>> 0) / 2 ** 32;
}

/** Smooth, with features `step` texels wide, and seamless at the texture's edges. */
function noise(x: number, y: number, step: number) {
  const wrap = TEXTURE_SIDE / step - 1;
  const right = (x % step) / step;
  const down = (y % step) / step;
  let value = 0;
  for (let corner = 0; corner < 4; corner++) {
    const column = (x / step + (corner & 1)) & wrap;
    const row = (y / step + (corner >> 1)) & wrap;
    const weight = (corner & 1 ? right : 1 - right) * (corner >> 1 ? down : 1 - down);
    value += weight * hash(column, row + step * 4096);
  }
  return value;
}

/** `weight` runs from 0 for all `from` to 256 for all `to`. */
function mix(from: number, to: number, weight: number) {
  const redBlue = (Math.imul(from & 0xff00ff, 256 - weight) + Math.imul(to & 0xff00ff, weight)) | 0;
  const green = (from & 0xff00) * (256 - weight) + (to & 0xff00) * weight;
  return ((redBlue >>> 8) & 0xff00ff) | ((green >>> 8) & 0xff00);
}

function groundTexel(x: number, y: number) {
  const grain = 0.5 * noise(x, y, 4) + 0.5 * noise(x, y, 16);
  const land = 0.8 * noise(x, y, 128) + 0.2 * grain;
  const joint = (x + (y & 32)) % 64 < 3 || y % 32 < 3;
  const paving = joint ? 0x4a4540 : 0xa89f90;
  const colour = land < 0.42 ? paving : land < 0.5 ? 0xb59a62 : 0x4f9440;
  return mix(colour, 0, Math.floor(grain * 130));
}

/** Each level averages the one before, so that far ground does not shimmer. */
function groundLevels() {
  const full = new Uint32Array(TEXTURE_SIDE ** 2);
  for (let at = 0; at < full.length; at++) {
    full[at] = groundTexel(at % TEXTURE_SIDE, Math.floor(at / TEXTURE_SIDE));
  }
  const levels = [full];
  for (let side = TEXTURE_SIDE / 2; side >= 1; side /= 2) {
    const finer = levels.at(-1)!;
    const pair = (at: number) => mix(finer[at]!, finer[at + 1]!, 128);
    levels.push(
      new Uint32Array(side * side).map((_, at) => {
        const corner = Math.floor(at / side) * side * 4 + (at % side) * 2;
        return mix(pair(corner), pair(corner + side * 2), 128);
      }),
    );
  }
  return levels;
}

function drawSky({ pixels, width, height }: Picture, heading: number) {
  const horizon = Math.floor(height * HORIZON);
  const ridges = Array.from({ length: width }, (_, x) => {
    const bearing = (x / width + heading + 1) * 600;
    return horizon * (0.9 - 0.5 * noise(bearing, 0, 64) - 0.1 * noise(bearing, 0, 8));
  });
  for (let y = 0; y < horizon; y++) {
    const weight = Math.floor((256 * y) / horizon);
    const [sky, rock] = [mix(0x3565b5, HAZE, weight), mix(0x28304a, HAZE, (weight * weight) >> 8)];
    for (let x = 0; x < width; x++) pixels[y * width + x] = y < ridges[x]! ? sky : rock;
  }
}

function drawGround(picture: Picture, levels: Uint32Array[], phase: number, heading: number) {
  const { pixels, width, height } = picture;
  const horizon = Math.floor(height * HORIZON);
  const [sin, cos] = [Math.sin(heading), Math.cos(heading)];
  for (let y = horizon; y < height; y++) {
    const texelsPerPixel = CAMERA_HEIGHT / (y - horizon + 1);
    const distance = texelsPerPixel * width * 0.6;
    const texelsPerRow = distance / (y - horizon + 1);
    const level = Math.min(Math.max(Math.round(Math.log2(texelsPerRow)), 0), levels.length - 1);
    const texture = levels[level]!;
    const side = TEXTURE_SIDE >> level;
    // Places in the texture are integers with 16 bits of fraction, for speed.
    const scale = 2 ** (16 - level);
    const haze = Math.min(Math.floor(distance / 14), 256);
    const stepU = (cos * texelsPerPixel * scale) | 0;
    const stepV = (-sin * texelsPerPixel * scale) | 0;
    let u = ((distance * sin + 60 * Math.cos(phase * TURN)) * scale - (stepU * width) / 2) | 0;
    let v = ((distance * cos + phase * TEXTURE_SIDE) * scale - (stepV * width) / 2) | 0;
    for (let at = y * width, end = at + width; at < end; at++) {
      const texel = texture[((v >> 16) & (side - 1)) * side + ((u >> 16) & (side - 1))]!;
      pixels[at] = mix(texel, HAZE, haze);
      u = (u + stepU) | 0;
      v = (v + stepV) | 0;
    }
  }
}

function drawOrb({ pixels, width, height }: Picture, orb: number, phase: number) {
  const radius = Math.floor(height * (0.015 + 0.05 * hash(orb, 0) ** 2));
  const swing = (salt: number) => Math.sin(TURN * (phase + hash(orb, salt)));
  const centreX = Math.floor(width * (0.2 + 0.6 * hash(orb, 1) + 0.14 * swing(2)));
  const centreY = Math.floor(height * (0.25 + 0.5 * hash(orb, 3) + 0.12 * swing(4)));
  const colour = rgb(255 * hash(orb, 5), 255 * hash(orb, 6), 255 * hash(orb, 7));
  for (let y = -radius; y <= radius; y++) {
    const reach = Math.floor(Math.sqrt(radius * radius - y * y));
    for (let x = -reach; x <= reach; x++) {
      const shade = Math.floor(((x + y) / radius + 1.5) * 60);
      const band = Math.sin((x * y * 6) / radius ** 2 + phase * TURN * 4) > 0.6;
      pixels[(centreY + y) * width + centreX + x] = mix(band ? 0xffffff : colour, 0, shade);
    }
  }
}

function drawHud(picture: Picture) {
  const unit = Math.floor(picture.height / 90);
  const bar = (row: number, length: number, colour: number) => {
    const y = picture.height - row * unit;
    fill(picture, { x: 3 * unit, y, width: length * unit, height: 2 * unit }, colour);
  };
  bar(8, 30, 0xd03838);
  bar(5, 22, 0x38a0e0);
}

/** Draws one loop: the last picture leads into the first. */
export function drawGameScene(pictures: Picture[]) {
  const levels = groundLevels();
  pictures.forEach((picture, index) => {
    const phase = index / pictures.length;
    const heading = 0.2 * Math.sin(phase * TURN);
    drawSky(picture, heading);
    drawGround(picture, levels, phase, heading);
    for (let orb = 0; orb < ORBS; orb++) drawOrb(picture, orb, phase);
    drawHud(picture);
  });
}
