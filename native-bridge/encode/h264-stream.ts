// Makes every encoder's H.264 look alike to the viewer.
import { rewriteSps, type Colours } from './sps';

const START_CODE = Buffer.of(0, 0, 0, 1);
const SHORT_START_CODE = START_CODE.subarray(1);
const [IDR, SEI, SPS, PPS, DELIMITER, FILLER] = [5, 6, 7, 8, 9, 12];
/** These cost bandwidth and tell the viewer nothing; filler would keep a quiet desktop at full rate. */
const DROPPED = [SEI, DELIMITER, FILLER];

export const unitType = (unit: Uint8Array): number => (unit[0] ?? 0) & 31;

export function splitUnits(frame: Buffer): Buffer[] {
  const units: Buffer[] = [];
  for (let start = frame.indexOf(SHORT_START_CODE); start >= 0;) {
    const next = frame.indexOf(SHORT_START_CODE, start + 3);
    let end = next < 0 ? frame.length : next;
    while (end > start + 3 && frame[end - 1] === 0) end--;
    units.push(frame.subarray(start + 3, end));
    start = next;
  }
  return units;
}

export class H264Stream {
  private parameterSets: Uint8Array[] = [];

  constructor(private readonly colours: Colours) {}

  /** A keyframe here is a true IDR, and always carries its parameter sets. */
  tidy(frame: Buffer): { data: Uint8Array<ArrayBuffer>; keyframe: boolean } {
    let units: Uint8Array[] = splitUnits(frame)
      .filter((unit) => !DROPPED.includes(unitType(unit)))
      .map((unit) => (unitType(unit) === SPS ? rewriteSps(unit, this.colours) : unit));
    const keyframe = units.some((unit) => unitType(unit) === IDR);
    if (units.some((unit) => unitType(unit) === SPS)) {
      this.parameterSets = units
        .filter((unit) => [SPS, PPS].includes(unitType(unit)))
        .map((unit) => Uint8Array.from(unit));
    } else if (keyframe) {
      units = [...this.parameterSets, ...units];
    }
    const data = new Uint8Array(
      units.reduce((sum, { length }) => sum + START_CODE.length + length, 0),
    );
    let at = 0;
    for (const unit of units) {
      data.set(START_CODE, at);
      data.set(unit, at + START_CODE.length);
      at += START_CODE.length + unit.length;
    }
    return { data, keyframe };
  }
}
