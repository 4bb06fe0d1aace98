// A page of small text, in made-up letters with strokes one pixel wide, so that it needs no font.
import { hash } from './game-scene';
import { fill, type Area, type Picture } from './picture';

const LETTER = { width: 8, height: 16 };
const PAPER = 0xfafafa;
const INKS = [0x202020, 0x202020, 0x1040b0, 0x902020];
const STROKES: Area[] = [
  ...[4, 8, 12].map((y) => ({ x: 1, y, width: 6, height: 1 })),
  ...[1, 3, 6].flatMap((x) => [4, 8].map((y) => ({ x, y, width: 1, height: 5 }))),
];

const grid = (page: Picture) => ({
  columns: Math.floor(page.width / LETTER.width),
  rows: Math.floor(page.height / LETTER.height),
});

/** Draws over the letter at `place`, counted in reading order, and gives the area that changed. */
export function drawLetter(page: Picture, place: number, salt: number): Area {
  const { columns, rows } = grid(page);
  const x = (place % columns) * LETTER.width;
  const y = (Math.floor(place / columns) % rows) * LETTER.height;
  const letter = Math.floor(hash(place, salt) * 32);
  const ink = INKS[Math.floor(hash(place >> 3, 1) * INKS.length)]!;
  fill(page, { x, y, ...LETTER }, PAPER);
  STROKES.forEach((stroke, index) => {
    const inked = letter < 26 && hash(letter, index) < 0.5;
    if (inked) fill(page, { ...stroke, x: x + stroke.x, y: y + stroke.y }, ink);
  });
  return { x, y, ...LETTER };
}

export function drawEditorScene(page: Picture) {
  const { columns, rows } = grid(page);
  page.pixels.fill(PAPER);
  for (let row = 0; row < rows; row++) {
    const length = columns * hash(row, 2);
    for (let column = 0; column < length; column++) drawLetter(page, row * columns + column, 0);
  }
}
