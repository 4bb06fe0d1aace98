// One row for each frame, for spreadsheets and pandas.
import { STAGES } from '../../../contract/stats';
import { FrameRows, type FrameRow } from '../frame-rows';
import { readLog, type Log } from '../reader';

/**
 * A spreadsheet takes a cell that starts with one of `= + - @` for a formula, quoted or not, and
 * one that starts with an apostrophe for text. Where the list separator is a semicolon, a cell can
 * also start in the middle of ours.
 */
export function textCell(text: string): string {
  const safe = text.replace(/\p{Cc}/gu, ' ').replace(/(^|[;,])(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
  return /[",;]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

const scaled = (value: number | undefined, by: number): number | undefined =>
  value === undefined ? undefined : Math.round(value) / by;

const COLUMNS: [heading: string, (row: FrameRow) => string | number | null | undefined][] = [
  ['time_ms', ({ frame }) => frame.timeMs],
  ['frame_id', ({ frame }) => frame.id],
  ['fate', ({ frame }) => frame.fate],
  ['keyframe', ({ frame }) => (frame.keyframe ? 1 : 0)],
  ['latency_ms', ({ frame }) => frame.latencyMs],
  ...STAGES.map((stage): (typeof COLUMNS)[number] => [
    `${stage}_ms`,
    ({ frame }) => frame.stagesMs?.[stage],
  ]),
  ['size_bytes', ({ frame }) => frame.sizeBytes],
  ['target_mbps', ({ frame }) => scaled(frame.targetBps, 1e6)],
  ['lost_packets', ({ frame }) => frame.lostPackets ?? 0],
  ['padding_bytes', (row) => row.paddingBytes],
  ['repair_bytes', (row) => row.repairBytes],
  ['rtt_ms', ({ sample }) => sample?.rttMs],
  ['delivered_mbps', ({ sample }) => scaled(sample?.deliveredBps, 1e6)],
];

export async function* csvText(log: Log, anonymous: boolean): AsyncGenerator<string> {
  // Without the byte-order mark, Excel reads names in the PC's legacy code page.
  yield `\uFEFF${COLUMNS.map(([heading]) => heading).join(',')},algorithm,peer\r\n`;
  const peer = anonymous ? '' : textCell(log.header.peer?.name ?? '');
  const rows = new FrameRows();
  let ending = { algorithm: '', cells: `,,${peer}\r\n` };
  for await (const { lines } of readLog(log)) {
    let text = '';
    for (const line of lines) {
      const row = rows.add(line);
      if (!row) continue;
      const { algorithm } = row;
      if (algorithm !== ending.algorithm) {
        ending = { algorithm, cells: `,${textCell(algorithm)},${peer}\r\n` };
      }
      text += COLUMNS.map(([, cell]) => cell(row)).join(',') + ending.cells;
    }
    yield text;
  }
}
