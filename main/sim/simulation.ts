// Runs a scenario in virtual time. The same scenario always gives the same result.
import { seededRandom } from '../transport/random';
import { CubicFlow } from './cubic-flow';
import { Network, type Actor } from './network';
import type { Scenario, ScenarioResult } from './scenario';
import { VideoFlow } from './video-flow';

const DEFAULT_SAMPLE_MS = 100;
/** Frames on their way at the end get this long to be shown, or they would look quick. */
const OVERTIME_MS = 2000;
const OVERTIME_STEP_MS = 50;

export function simulate(scenario: Scenario): ScenarioResult {
  const simulation = new Simulation(scenario);
  simulation.advance(Infinity);
  return simulation.result();
}

/** For a caller that shows progress or shares its thread: the steps do not change the result. */
export class Simulation {
  private readonly network: Network;
  private readonly flows: VideoFlow[];
  private readonly cubic: CubicFlow[];
  private readonly actors: Actor[];
  private readonly endMs: number;
  private readonly sampleMs: number;
  private nowMs = 0;

  constructor(scenario: Scenario) {
    // Each part draws from its own sequence, so that two algorithms meet the same encoder noise.
    const seeds = seededRandom(scenario.seed ?? 1);
    const nextRandom = (): (() => number) => seededRandom(seeds() * 2 ** 32);
    this.network = new Network(scenario.route, nextRandom);
    this.flows = scenario.flows.map((spec) => new VideoFlow(spec, this.network, nextRandom));
    this.cubic = (scenario.cubic ?? []).map((spec) => new CubicFlow(spec, this.network));
    this.actors = [...this.flows, ...this.cubic];
    this.endMs = scenario.seconds * 1000;
    this.sampleMs = scenario.sampleMs ?? DEFAULT_SAMPLE_MS;
  }

  /** 0 to 1. */
  get progress(): number {
    return this.nowMs / this.endMs;
  }

  /** Runs for about this much virtual time; false once it has reached the end. */
  advance(byMs: number): boolean {
    const untilMs = Math.min(this.endMs, this.nowMs + byMs);
    while (this.nowMs < untilMs) {
      this.nowMs = Math.min(this.endMs, this.nowMs + this.sampleMs);
      this.runUntil(this.nowMs);
      for (const flow of [...this.flows, ...this.cubic]) flow.sample(this.nowMs);
    }
    return this.nowMs < this.endMs;
  }

  /** Call it once, at the end. */
  result(): ScenarioResult {
    const endMs = this.nowMs;
    let nowMs = endMs;
    while (nowMs < endMs + OVERTIME_MS && !this.flows.every((flow) => flow.hasShownPast(endMs))) {
      this.runUntil((nowMs += OVERTIME_STEP_MS));
    }
    return {
      flows: this.flows.map((flow) => flow.result(endMs, nowMs)),
      cubic: this.cubic.map(({ spec, samples }) => ({ ...spec, samples })),
    };
  }

  private runUntil(untilMs: number): void {
    for (;;) {
      let next: Actor = this.network;
      let dueMs = next.dueMs;
      for (const actor of this.actors) {
        if (actor.dueMs < dueMs) dueMs = (next = actor).dueMs;
      }
      if (dueMs > untilMs) break;
      next.run(dueMs);
    }
    // The queues catch up, so that a sample counts all that left during it.
    this.network.run(untilMs);
  }
}
