// Runs the playout on the sound card's thread and clock.
import { Playout } from './playout';
import type { Stereo } from './tape';

declare const currentTime: number;
declare const AudioWorkletProcessor: new () => { port: MessagePort };
declare function registerProcessor(name: string, processor: unknown): void;

registerProcessor(
  'playout',
  class extends AudioWorkletProcessor {
    private readonly playout = new Playout();

    constructor() {
      super();
      this.port.onmessage = ({ data }: MessageEvent<{ index: number; frame: Stereo }>) =>
        this.playout.add(data.index, data.frame, currentTime * 1000);
    }

    process(_inputs: unknown, [output]: [Stereo]): boolean {
      this.playout.render(output, currentTime * 1000);
      return true;
    }
  },
);
