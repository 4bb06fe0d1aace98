import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { barcodeArea, MAX_FRAME_NUMBER, paintBarcode, readBarcode } from '../../bench/rig/barcode';
import { hash } from '../../bench/rig/game-scene';
import { crop, fill, rgb, type Picture } from '../../bench/rig/picture';

const frameNumber = fc.integer({ min: 0, max: MAX_FRAME_NUMBER });
const seeded = { seed: 1, numRuns: 50 };

function patchOf(frame: number, width = 640, height = 360) {
  const screen = { width, height, pixels: new Uint32Array(width * height) };
  paintBarcode(screen, frame);
  return crop(screen, barcodeArea(screen));
}

const changed = (picture: Picture, change: (pixel: number, at: number) => number) => ({
  ...picture,
  pixels: picture.pixels.map(change),
});

describe('the barcode', () => {
  it.each([
    [320, 180],
    [1280, 720],
    [1366, 768],
  ])('reads back at %ix%i', (width, height) => {
    const readsBack = (frame: number) => readBarcode(patchOf(frame, width, height)) === frame;
    fc.assert(fc.property(frameNumber, readsBack), {
      ...seeded,
      examples: [[0], [MAX_FRAME_NUMBER]],
    });
  });

  it('survives low contrast with noise', () => {
    const survives = (frame: number) => {
      const worn = changed(patchOf(frame), (pixel, at) => {
        const level = (pixel ? 140 : 40) + Math.floor(70 * hash(at, frame));
        return rgb(level, level, level);
      });
      return readBarcode(worn) === frame;
    };
    fc.assert(fc.property(frameNumber, survives), seeded);
  });

  it('is refused with up to three wrong cells', () => {
    const cells = fc.uniqueArray(fc.nat(31), { minLength: 1, maxLength: 3 });
    const refused = (frame: number, wrong: number[]) => {
      const patch = patchOf(frame);
      const side = patch.width / 8;
      for (const cell of wrong) {
        const [x, y] = [(cell % 8) * side, (cell >> 3) * side];
        const opposite = patch.pixels[y * patch.width + x]! ^ 0xffffff;
        fill(patch, { x, y, width: side, height: side }, opposite);
      }
      return readBarcode(patch) === undefined;
    };
    fc.assert(fc.property(frameNumber, cells, refused), { ...seeded, numRuns: 300 });
  });

  it.each([0x000000, 0xffffff])('is not found on a blank screen of colour %i', (colour) => {
    expect(readBarcode(changed(patchOf(7), () => colour))).toBeUndefined();
  });
});
