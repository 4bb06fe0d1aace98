import { PACKET_BYTES, type ControllerContext, type Feedback } from '../controller';

/**
 * Added to every RTT that sizes a window. The viewer holds feedback for a few milliseconds and
 * threads wake late; on a 1 ms LAN, a window of one bare RTT would be shut most of the time.
 */
export const FEEDBACK_ALLOWANCE_MS = 6;
export const MIN_WINDOW_BYTES = 2 * PACKET_BYTES;
/** A window past this many times the maximum bitrate would only delay the answer to a drop. */
const MAX_RATE_OVER_LIMIT = 3;

/** A window-based, delay-controlling algorithm: what Vidaptive runs on. */
export interface CongestionWindow {
  readonly bytes: number;
  /** The RTT that the window is paced over. */
  readonly rttMs: number;
  /** `starved`: the sender has lately had less to send than the window allows. */
  onFeedback(feedback: Feedback, starved: boolean, nowMs: number): void;
  inspect(): Record<string, number | string>;
}

export function windowFor(rateBps: number, rttMs: number): number {
  return Math.max(MIN_WINDOW_BYTES, (rateBps / 8000) * (rttMs + FEEDBACK_ALLOWANCE_MS));
}

/** The paper's CC-Rate: cwnd / srtt. */
export function rateOf({ bytes, rttMs }: CongestionWindow): number {
  return (bytes * 8000) / (rttMs + FEEDBACK_ALLOWANCE_MS);
}

export function boundWindow(bytes: number, { limits, path }: ControllerContext): number {
  const most = windowFor(MAX_RATE_OVER_LIMIT * limits.maxBps, path.smoothedRttMs);
  return Math.min(Math.max(bytes, MIN_WINDOW_BYTES), most);
}
