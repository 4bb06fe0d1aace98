// Picture quality, from the pixels on the two screens, so every system is scored the same way.
import type { Area, Picture } from '../rig/picture';

/** Shares no factor with a codec's block sizes, so every row of a block is met equally often. */
const ROW_STEP = 3;
const BEST_DB = 99;

const decibels = (meanSquare: number) =>
  Math.min(10 * Math.log10(255 ** 2 / Math.max(meanSquare, 0)), BEST_DB);

/** What is left of the last variable's square sum once the others explain all they can. */
function unexplained(products: number[][]) {
  const last = products.length - 1;
  for (let pivot = 0; pivot < last; pivot++) {
    const pivotRow = products[pivot]!;
    // In a grey picture the channels repeat each other, and add nothing.
    if (pivotRow[pivot]! < 1e-3) continue;
    for (const row of products.slice(pivot + 1)) {
      const factor = row[pivot]! / pivotRow[pivot]!;
      pivotRow.forEach((value, column) => (row[column]! -= factor * value));
    }
  }
  return products[last]![last]!;
}

/**
 * Luma PSNR (BT.709) outside `skip`. `shownDb` is of the picture as it is. `matchedDb` first undoes
 * any overall colour shift by least squares, so that a wrong matrix or range is not taken for blur.
 */
export function lumaPsnr(source: Picture, shown: Picture, skip: Area) {
  const { width, height } = source;
  // Sums of products of 1, the shown r, g and b, and the luma error e.
  let [n, r1, g1, b1, e1] = [0, 0, 0, 0, 0];
  let [rr, rg, rb, re, gg, gb, ge, bb, be, ee] = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
  for (let y = 0; y < height; y += ROW_STEP) {
    const crossesSkip = y >= skip.y && y < skip.y + skip.height;
    for (let x = 0; x < width; x++) {
      if (crossesSkip && x >= skip.x && x < skip.x + skip.width) continue;
      const wanted = source.pixels[y * width + x]!;
      const got = shown.pixels[y * width + x]!;
      const r = (got >> 16) & 0xff;
      const g = (got >> 8) & 0xff;
      const b = got & 0xff;
      const e =
        0.2126 * (r - ((wanted >> 16) & 0xff)) +
        0.7152 * (g - ((wanted >> 8) & 0xff)) +
        0.0722 * (b - (wanted & 0xff));
      n++;
      r1 += r;
      g1 += g;
      b1 += b;
      e1 += e;
      rr += r * r;
      rg += r * g;
      rb += r * b;
      re += r * e;
      gg += g * g;
      gb += g * b;
      ge += g * e;
      bb += b * b;
      be += b * e;
      ee += e * e;
    }
  }
  const residue = unexplained([
    [n, r1, g1, b1, e1],
    [r1, rr, rg, rb, re],
    [g1, rg, gg, gb, ge],
    [b1, rb, gb, bb, be],
    [e1, re, ge, be, ee],
  ]);
  return { shownDb: decibels(ee / n), matchedDb: decibels(residue / n) };
}
