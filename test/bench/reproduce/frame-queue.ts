// What the SQP, Pudica and C3G rows share.
import type { Algorithm } from '../../../main/congestion/controller';
import type { FlowSpec, Scenario } from '../../../main/sim/scenario';
import { simulate } from '../../../main/sim/simulation';

/** The SQP and Pudica emulations send frames of just the size asked for. */
export const EXACT_ENCODER = { fill: 1, sizeNoise: 0, riseMs: 0, fallMs: 0 };

/** Runs one flow, and gives how long the first packet of each frame took to pass the bottleneck. */
export function frameStartWaitsMs(
  scenario: Omit<Scenario, 'flows'>,
  spec: FlowSpec,
  fromMs: number,
) {
  const delaysMs: number[] = [];
  const algorithm: Algorithm = {
    ...spec.algorithm,
    create(context) {
      const controller = spec.algorithm.create(context);
      const settle = controller.onFrameSettled?.bind(controller);
      controller.onFrameSettled = (frame, nowMs) => {
        if (frame.firstSentMs >= fromMs) delaysMs.push(frame.firstArrivalMs - frame.firstSentMs);
        settle?.(frame, nowMs);
      };
      return controller;
    },
  };
  const flow = simulate({ ...scenario, flows: [{ ...spec, algorithm }] }).flows[0]!;
  return { flow, waitsMs: delaysMs.map((ms) => ms - scenario.route.down.delayMs) };
}
