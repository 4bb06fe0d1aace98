// Reads a trace: Mahimahi's one column of milliseconds, or two columns of seconds and Mbit/s.
// Spreadsheets' habits are accepted. Whatever could be misread is an error that names the line.
import type { Capacity } from './capacity';

const MAX_TRACE_MBPS = 100_000;
const MAX_TRACE_MS = 7 * 24 * 3600 * 1000;
const MAX_LINE_LENGTH = 1000;
/** A title, a note and column names, but not a page of something else. */
const MAX_HEADER_LINES = 5;

const NUMBER = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;
const GROUPED_INTEGER = /^[1-9]\d{0,2}([,.'\u2019\s])\d{3}(\1\d{3})*$/;
const OTHER_RATE_UNIT =
  /(?<![a-zA-Z])(?:[kKgG]?(?:[bB]ps|[bB]its?\/s|[bB]\/s)|[kKgG]bit|MB(?:ps|\/s)|[kKMG]?[bB]ytes?)/;
const MILLISECONDS = /(?<![a-z])(ms|msec|millis\w*)(?![a-z])|(?<=time)ms/i;

export function parseTrace(text: string): Capacity {
  const times: number[] = [];
  const rates: number[] = [];
  const headers: { line: number; text: string }[] = [];
  let columns = 0;
  let line = 0;
  let lastLine = 0;
  const fail = (reason: string, at = line): never => {
    throw new Error(`line ${at}: ${reason}`);
  };
  const numberIn = (field: string): number =>
    NUMBER.test(field) ? Number(field.replace(',', '.')) : fail(`${quote(field)} is not a number`);

  for (const raw of linesOf(text)) {
    line++;
    if (raw.length > MAX_LINE_LENGTH) fail(`over the limit of ${MAX_LINE_LENGTH} characters`);
    const fields = fieldsOf(raw, columns);
    const [first, second] = fields;
    if (first === undefined) continue;
    if (columns === 0) {
      if (!/^[+-]?[.,]?\d/.test(first) || /^\d\S*\s+\p{L}{4}/u.test(raw)) {
        if (headers.push({ line, text: raw }) > MAX_HEADER_LINES) {
          fail(`expected milliseconds, or seconds and Mbit/s, but found ${quote(raw)}`);
        }
        continue;
      }
      columns = Math.min(fields.length, 2);
      const names = headers.at(-1);
      const unit = names && columns === 2 && otherUnitIn(names.text);
      if (unit) fail(`the columns must be in seconds and Mbit/s, not ${quote(unit)}`, names.line);
    }
    if (fields.length !== columns) {
      const expected = columns === 1 ? 'one time in milliseconds' : 'seconds and Mbit/s';
      fail(`expected ${expected}, but found ${quote(raw)}`);
    }

    const time = numberIn(first);
    const previous = times.at(-1) ?? 0;
    if (time < 0) fail(`the time ${first} is negative`);
    if (time < previous) fail(`times must not go back, but ${first} follows ${previous}`);
    if (columns === 1 && time % 1 > 0) {
      fail(`${first} is not a whole number of milliseconds; is the Mbit/s column missing?`);
    }
    const spanMs = columns === 1 ? time : (time - (times[0] ?? time)) * 1000;
    if (!(spanMs <= MAX_TRACE_MS && time < Infinity)) fail(`${first} is past the limit of 7 days`);
    times.push(time);
    lastLine = line;
    if (second === undefined) continue;
    const mbps = numberIn(second);
    if (mbps < 0 || mbps > MAX_TRACE_MBPS) {
      fail(`the rate ${second} is not between 0 and ${MAX_TRACE_MBPS} Mbit/s`);
    }
    rates.push(mbps * 1e6);
  }

  if (times.length === 0) fail('the trace is empty: no line holds a number', Math.max(1, line));
  if (columns === 1) {
    if (times.at(-1) === 0) fail('the trace ends at 0 ms, so it has no length', lastLine);
    return { kind: 'opportunities', timesMs: times };
  }
  return seriesOf(times, rates) ?? fail('the rate is zero from start to end', lastLine);
}

/** The last rate holds as long as the one before it did. */
function seriesOf(seconds: number[], bps: number[]): Capacity | undefined {
  const timesMs = seconds.map((time) => Math.round((time - (seconds[0] ?? 0)) * 1e6) / 1000);
  const lastMs = timesMs.at(-1) ?? 0;
  const beforeMs = timesMs.findLast((timeMs) => timeMs < lastMs);
  const periodMs = lastMs + (beforeMs === undefined ? 1000 : lastMs - beforeMs);
  const carries = bps.some((rate, index) => rate > 0 && timesMs[index + 1] !== timesMs[index]);
  return carries ? { kind: 'series', timesMs, bps, periodMs } : undefined;
}

function* linesOf(text: string): Generator<string> {
  const ending = text.includes('\n') ? '\n' : '\r';
  for (let from = 0; from < text.length;) {
    const found = text.indexOf(ending, from);
    const to = found < 0 ? text.length : found;
    yield text.slice(from, to);
    from = to + 1;
  }
}

/** A comma divides fields only where nothing else does; otherwise it is a decimal comma. */
function fieldsOf(raw: string, columns: number): string[] {
  if (/^\d+$/.test(raw)) return [raw];
  // DOS tools end a file with Ctrl-Z.
  const line = raw
    .replace(/#.*|\u200b/gs, '')
    .replace('\x1a', '')
    .replace(/^[\s,;]+$|[\s,;]+$/, '')
    .trim();
  const bare = line.replaceAll('"', '');
  if (columns === 1 && GROUPED_INTEGER.test(bare)) return [bare.replace(/\D/g, '')];
  let fields: string[];
  if (/[;|\t]/.test(line)) fields = bare.split(/,?\t|[;|]/);
  else if (line.includes('"')) fields = line.match(/(?<=")[^",\s][^"]*(?=")|[^",\s]+/g) ?? [];
  else if (/\s/.test(line)) fields = line.split(/\s*,\s+|\s+,?/);
  else fields = line.split(',');
  return fields.map((field) => field.trim()).filter((field) => field !== '');
}

function otherUnitIn(header: string): string | undefined {
  return (OTHER_RATE_UNIT.exec(header) ?? MILLISECONDS.exec(header))?.[0];
}

function quote(text: string): string {
  const printable = text.trim().replace(/\t/g, ' ').replace(/\p{C}/gu, '?');
  return `"${printable.length > 40 ? `${printable.slice(0, 40)}...` : printable}"`;
}
