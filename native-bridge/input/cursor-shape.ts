import type { CursorShape } from '../../main/contract/play';
import { MAX_CURSOR_SIDE } from '../../main/contract/play-units';

export const HIDDEN_CURSOR: CursorShape = {
  width: 1,
  height: 1,
  hotX: 0,
  hotY: 0,
  rgba: new Uint8Array(4),
};

/** A black arrowhead edged in white, for when the real shape cannot be read. */
export function plainArrow(): CursorShape {
  const [width, height] = [12, 17];
  const inside = (x: number, y: number): boolean => x >= 0 && x <= y && y <= 16 - x / 2;
  const rgba = new Uint8Array(width * height * 4);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    const shade = inside(x - 1, y) && inside(x, y - 1) && inside(x, y + 1) ? 0 : 255;
    if (inside(x, y)) rgba.set([shade, shade, shade, 255], pixel * 4);
  }
  return { width, height, hotX: 0, hotY: 0, rgba };
}

/** Turns premultiplied colours into straight ones, in place. */
export function straighten(rgba: Uint8Array): Uint8Array {
  for (let at = 0; at < rgba.length; at++) {
    const alpha = rgba[at | 3] ?? 0;
    if (at % 4 < 3 && alpha) rgba[at] = Math.min(255, Math.round(((rgba[at] ?? 0) * 255) / alpha));
  }
  return rgba;
}

/** Shrinks a shape to what browsers accept as a cursor, and keeps its hot spot inside it. */
export function fitCursor(shape: CursorShape): CursorShape {
  if (shape.width < 1 || shape.height < 1) return HIDDEN_CURSOR;
  const step = Math.ceil(Math.max(shape.width, shape.height) / MAX_CURSOR_SIDE);
  const width = Math.ceil(shape.width / step);
  const height = Math.ceil(shape.height / step);
  const rgba = new Uint8Array(width * height * 4);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const from = (Math.floor(pixel / width) * shape.width + (pixel % width)) * step * 4;
    rgba.set(shape.rgba.subarray(from, from + 4), pixel * 4);
  }
  const inside = (at: number, side: number): number =>
    Math.max(0, Math.min(side - 1, Math.floor(at / step)));
  return { width, height, hotX: inside(shape.hotX, width), hotY: inside(shape.hotY, height), rgba };
}
