// A frame's number and a checksum, as black and white cells that survive scaling and hard
// compression. It sits at the middle of the left edge, clear of toolbars and notices.
import { fill, type Area, type Picture, type Size } from './picture';

const COLUMNS = 8;
const ROWS = 4;
const NUMBER_BITS = 20;
const CHECK_BITS = COLUMNS * ROWS - NUMBER_BITS;
const CHECK_POLYNOMIAL = 0x180f; // CRC-12
/** Keeps a plain black or white screen from reading as a frame. */
const CHECK_MASK = 0xa5a;
const CELLS_ACROSS_SCREEN = 40;

/** Nearly five hours of frames. */
export const MAX_FRAME_NUMBER = 2 ** NUMBER_BITS - 1;

export function barcodeArea(screen: Size): Area {
  const cell = Math.floor(screen.width / CELLS_ACROSS_SCREEN);
  const row = Math.floor((screen.height / cell - ROWS) / 2);
  return { x: 0, y: row * cell, width: COLUMNS * cell, height: ROWS * cell };
}

function checksum(frame: number) {
  let rest = frame << CHECK_BITS;
  for (let shift = NUMBER_BITS - 1; shift >= 0; shift--) {
    if ((rest >>> (shift + CHECK_BITS)) & 1) rest ^= CHECK_POLYNOMIAL << shift;
  }
  return rest ^ CHECK_MASK;
}

export function paintBarcode(screen: Picture, frame: number) {
  const area = barcodeArea(screen);
  const cell = area.width / COLUMNS;
  const word = (frame << CHECK_BITS) | checksum(frame);
  for (let bit = 0; bit < COLUMNS * ROWS; bit++) {
    const x = area.x + (bit % COLUMNS) * cell;
    const y = area.y + Math.floor(bit / COLUMNS) * cell;
    fill(screen, { x, y, width: cell, height: cell }, (word >>> bit) & 1 ? 0xffffff : 0);
  }
}

/** Takes the barcode's area alone. Gives nothing unless it holds a whole, valid barcode. */
export function readBarcode({ pixels, width }: Picture) {
  const cell = width / COLUMNS;
  const near = cell >> 2;
  const far = cell - 1 - near;
  const green = (index: number) => (pixels[index]! >> 8) & 0xff;
  let word = 0;
  for (let bit = 0; bit < COLUMNS * ROWS; bit++) {
    const corner = Math.floor(bit / COLUMNS) * cell * width + (bit % COLUMNS) * cell;
    const upper = corner + near * width;
    const lower = corner + far * width;
    const sum = green(upper + near) + green(upper + far) + green(lower + near) + green(lower + far);
    if (sum >= 4 * 128) word |= 1 << bit;
  }
  const frame = word >>> CHECK_BITS;
  return (word & (2 ** CHECK_BITS - 1)) === checksum(frame) ? frame : undefined;
}
