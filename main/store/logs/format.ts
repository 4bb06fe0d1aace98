// The lines of a session log. docs/logs.md defines each field. Fields, line types and event kinds
// may be added within a version, so whatever is not named here is passed over.
import { z } from 'zod';
import { STALL_CAUSES } from '../../contract/log-analysis';
import type { FrameRecord } from '../../contract/stats';

export const LOG_FORMAT = 'tightloop-log';
export const LOG_VERSION = 1;

const MAX_TIME_MS = 366 * 24 * 3600_000;
const MAX_COUNT = Number.MAX_SAFE_INTEGER;
const timeMs = z.number().min(-MAX_TIME_MS).max(MAX_TIME_MS);
const bps = z.number().min(0).max(1e11);
const count = z.number().min(0).max(MAX_COUNT);
const text = z.string().max(2000);

const termsSchema = z.object({
  algorithm: text,
  parameters: z.record(text, z.record(text, z.number())).optional(),
  maxBitrateMbps: z.number().positive().max(1e5),
  fps: z.number().min(1).max(1000),
  resolution: z.object({ width: count, height: count }).nullish(),
  quality: z.number().min(0).max(1),
  padding: text.optional(),
});
export type LoggedTerms = z.infer<typeof termsSchema>;

export const headerSchema = z.object({
  type: z.literal('header'),
  format: z.literal(LOG_FORMAT),
  version: z.literal(LOG_VERSION),
  startedAt: z
    .string()
    .regex(/^\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.]*(Z|[+-]\d\d:?\d\d)$/)
    .pipe(z.coerce.date())
    .transform((date) => date.toISOString()),
  role: z.enum(['host', 'viewer']),
  demo: z.boolean(),
  peer: z.object({ name: text, address: text }).nullable(),
  versions: z.record(text, text),
  platform: text,
  encoder: text.nullable(),
  settings: termsSchema.nullable(),
});
export type LogHeader = z.infer<typeof headerSchema>;

export interface FrameLine extends Omit<FrameRecord, 'captureMs'> {
  type: 'frame';
  timeMs: number;
}

const FATES = new Set<unknown>(['shown', 'superseded', 'skipped', 'lost', 'sent']);
const isTime = (value: unknown): boolean =>
  value === undefined || (typeof value === 'number' && Math.abs(value) <= MAX_TIME_MS);
const isCount = (value: unknown): boolean =>
  value === undefined || (typeof value === 'number' && value >= 0 && value <= MAX_COUNT);

/** Checked by hand: frames are nearly all of a log, and a schema made opening one slow. */
function parseFrame(value: FrameLine): FrameLine | 'damaged' {
  const { timeMs, fate, latencyMs, id, keyframe, sizeBytes, targetBps, lostPackets } = value;
  const { capture, encode, pacer, network, decode, display } = value.stagesMs ?? {};
  const valid =
    timeMs !== undefined &&
    FATES.has(fate) &&
    (keyframe === undefined || typeof keyframe === 'boolean') &&
    [timeMs, latencyMs, capture, encode, pacer, network, decode, display].every(isTime) &&
    [id, sizeBytes, targetBps, lostPackets].every(isCount);
  if (!valid) return 'damaged';
  const stagesMs = value.stagesMs
    ? { capture, encode, pacer, network, decode, display }
    : undefined;
  return {
    type: 'frame',
    timeMs,
    fate,
    latencyMs,
    id,
    keyframe,
    sizeBytes,
    targetBps,
    stagesMs,
    lostPackets,
  };
}

const sampleSchema = z.object({
  type: z.literal('sample'),
  timeMs,
  intervalMs: z.number().min(0).max(MAX_TIME_MS),
  algorithm: text,
  controller: z.record(text, z.union([z.number(), text, z.null()])),
  targetBps: bps,
  rttMs: timeMs.nullable(),
  minRttMs: timeMs.nullable(),
  lossRatio: z.number().min(0).max(1),
  busyRatio: count,
  sentBps: bps,
  deliveredBps: bps,
  paddingBps: bps,
  repairBps: bps,
  linkBps: bps,
  filled: z.boolean(),
});
export type SampleLine = z.infer<typeof sampleSchema>;

const digestSchema = z.object({
  algorithms: z.array(text),
  p95Ms: timeMs.nullable(),
  stalls: count,
});

const event = { type: z.literal('event'), timeMs };
const ending = { cause: text, message: text.optional() };
const eventSchemas = {
  switch: z.object({ ...event, kind: z.literal('switch'), algorithm: text }),
  settings: z.object({ ...event, kind: z.literal('settings'), settings: termsSchema }),
  encoder: z.object({ ...event, kind: z.literal('encoder'), encoder: text, note: text.optional() }),
  decoder: z.object({ ...event, kind: z.literal('decoder'), decoder: text }),
  resolution: z.object({ ...event, kind: z.literal('resolution'), width: count, height: count }),
  keyframeRequest: z.object({ ...event, kind: z.literal('keyframeRequest'), cause: text }),
  keyframe: z.object({ ...event, kind: z.literal('keyframe'), id: count.optional() }),
  stall: z.object({
    ...event,
    kind: z.literal('stall'),
    durationMs: timeMs,
    frames: count,
    worstMs: timeMs,
    cause: z.enum(STALL_CAUSES),
  }),
  disconnect: z.object({ ...event, kind: z.literal('disconnect'), ...ending }),
  reconnect: z.object({ ...event, kind: z.literal('reconnect') }),
  end: z.object({ ...event, kind: z.literal('end'), ...ending, digest: digestSchema.optional() }),
};
export type EventLine = z.infer<(typeof eventSchemas)[keyof typeof eventSchemas]>;

export type LogLine = FrameLine | SampleLine | EventLine;

function schemaFor(type: string, kind: unknown): z.ZodType<LogLine> | undefined {
  if (type === 'sample') return sampleSchema;
  if (type !== 'event' || !Object.hasOwn(eventSchemas, String(kind))) return undefined;
  return eventSchemas[kind as keyof typeof eventSchemas];
}

/** `unknown` is a well-formed line that a later release added. */
export function parseLine(line: string): LogLine | 'unknown' | 'damaged' {
  try {
    const value = JSON.parse(line);
    if (value.type === 'frame') return parseFrame(value);
    // A second header means two logs run together, whose times cannot be read as one.
    if (typeof value.type !== 'string' || value.type === 'header') return 'damaged';
    const schema = schemaFor(value.type, value.kind);
    return schema ? (schema.safeParse(value).data ?? 'damaged') : 'unknown';
  } catch {
    return 'damaged';
  }
}

export function parseHeader(line: string | undefined, name: string): LogHeader {
  if (line === undefined) throw new Error(`${name} is empty.`);
  let value;
  try {
    value = JSON.parse(line);
  } catch {
    if (line.includes(LOG_FORMAT)) {
      throw new Error(`The first line of ${name} is cut off or damaged: it must be whole JSON.`);
    }
  }
  if (value?.format !== LOG_FORMAT) {
    throw new Error(`${name} is not a Tightloop session log: it does not start with a log header.`);
  }
  if (typeof value.version === 'number' && value.version > LOG_VERSION) {
    throw new Error(
      `${name} is in log format ${value.version}, and this Tightloop reads up to format ${LOG_VERSION}. Update Tightloop to open it.`,
    );
  }
  const header = headerSchema.safeParse(value);
  if (header.success) return header.data;
  const field = header.error.issues[0]?.path.join('.');
  throw new Error(`The header of ${name} is damaged: its "${field}" is missing or not valid.`);
}
