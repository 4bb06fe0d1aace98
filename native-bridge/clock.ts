import { performance } from 'node:perf_hooks';

// The first call of each is slow, and would skew the origin.
performance.now();
process.hrtime.bigint();
const originMs = Number(process.hrtime.bigint()) / 1e6 - performance.now();

/** The system's monotonic clock: every thread and process of one PC reads the same value. */
export function nowMs(): number {
  return originMs + performance.now();
}
