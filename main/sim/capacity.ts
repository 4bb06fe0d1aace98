// How much a link can carry over time. Every kind is plain data, and loops when it ends.

/** What one line of a Mahimahi trace lets through. */
export const OPPORTUNITY_BYTES = 1500;

export type Capacity =
  /** Infinity is no bottleneck at all. */
  | { kind: 'constant'; bps: number }
  /** Each rate holds from its time until the next; the first time is 0, and some rate is not. */
  | { kind: 'series'; timesMs: readonly number[]; bps: readonly number[]; periodMs: number }
  /** Mahimahi's: the times at which 1500 bytes may leave. The last one is the period. */
  | { kind: 'opportunities'; timesMs: readonly number[] };

export function constant(mbps: number): Capacity {
  return { kind: 'constant', bps: mbps * 1e6 };
}

export function steps(...list: [seconds: number, mbps: number][]): Capacity {
  const timesMs: number[] = [];
  let periodMs = 0;
  for (const [seconds] of list) {
    timesMs.push(periodMs);
    periodMs += seconds * 1000;
  }
  return { kind: 'series', timesMs, bps: list.map(([, mbps]) => mbps * 1e6), periodMs };
}

/** Capacity as a running total, which makes every kind the same to a queue. */
export interface CapacityCurve {
  /** Infinity for a constant rate. */
  readonly periodMs: number;
  readonly meanBps: number;
  /** All that could have left strictly before this time. */
  bytesBefore(timeMs: number): number;
  /** The earliest time by which that much could have left. */
  timeOf(bytes: number): number;
  /** The rate in force; for opportunities, which have none, the mean. */
  nominalBps(timeMs: number): number;
}

export function curveOf(capacity: Capacity): CapacityCurve {
  switch (capacity.kind) {
    case 'constant':
      return constantCurve(capacity.bps);
    case 'series':
      return seriesCurve(capacity.timesMs, capacity.bps, capacity.periodMs);
    case 'opportunities':
      return opportunityCurve(capacity.timesMs);
  }
}

export function meanBpsBetween(curve: CapacityCurve, fromMs: number, toMs: number): number {
  return ((curve.bytesBefore(toMs) - curve.bytesBefore(fromMs)) * 8000) / (toMs - fromMs);
}

function constantCurve(bps: number): CapacityCurve {
  const bytesPerMs = bps / 8000;
  const unlimited = bps === Infinity;
  return {
    periodMs: Infinity,
    meanBps: bps,
    bytesBefore: (timeMs) => (unlimited ? 0 : timeMs * bytesPerMs),
    timeOf: (bytes) => bytes / bytesPerMs,
    nominalBps: () => bps,
  };
}

function seriesCurve(
  timesMs: readonly number[],
  bps: readonly number[],
  periodMs: number,
): CapacityCurve {
  const totals: number[] = [];
  let periodBytes = 0;
  timesMs.forEach((timeMs, index) => {
    totals.push(periodBytes);
    periodBytes += (((timesMs[index + 1] ?? periodMs) - timeMs) * (bps[index] ?? 0)) / 8000;
  });
  const stepAt = (offsetMs: number): number => Math.max(0, countBelow(timesMs, offsetMs) - 1);
  return {
    periodMs,
    meanBps: (periodBytes * 8000) / periodMs,
    bytesBefore(timeMs) {
      const loops = Math.floor(timeMs / periodMs);
      const offsetMs = timeMs - loops * periodMs;
      const step = stepAt(offsetMs);
      const partBytes = ((offsetMs - (timesMs[step] ?? 0)) * (bps[step] ?? 0)) / 8000;
      return loops * periodBytes + (totals[step] ?? 0) + partBytes;
    },
    timeOf(bytes) {
      const loops = Math.ceil(bytes / periodBytes) - 1;
      const restBytes = bytes - loops * periodBytes;
      const step = Math.max(0, countBelow(totals, restBytes) - 1);
      const rate = bps[step] ?? 0;
      const partMs = rate > 0 ? ((restBytes - (totals[step] ?? 0)) * 8000) / rate : 0;
      return loops * periodMs + (timesMs[step] ?? 0) + partMs;
    },
    nominalBps: (timeMs) => bps[stepAt(timeMs % periodMs)] ?? 0,
  };
}

function opportunityCurve(timesMs: readonly number[]): CapacityCurve {
  const count = timesMs.length;
  const periodMs = timesMs[count - 1] ?? 1;
  const meanBps = (count * OPPORTUNITY_BYTES * 8000) / periodMs;
  return {
    periodMs,
    meanBps,
    bytesBefore(timeMs) {
      // A loop's last opportunities fall on the boundary, and belong to it.
      const loops = Math.max(0, Math.ceil(timeMs / periodMs) - 1);
      return (loops * count + countBelow(timesMs, timeMs - loops * periodMs)) * OPPORTUNITY_BYTES;
    },
    timeOf(bytes) {
      const index = Math.ceil(bytes / OPPORTUNITY_BYTES) - 1;
      return Math.floor(index / count) * periodMs + (timesMs[index % count] ?? 0);
    },
    nominalBps: () => meanBps,
  };
}

function countBelow(sorted: readonly number[], value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] ?? Infinity) < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
