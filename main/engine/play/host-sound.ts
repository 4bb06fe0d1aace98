// Runs the sound worker while sound is wanted, and sends its frames.
import { Worker } from 'node:worker_threads';
import { bundlePath } from '../../../native-bridge/bundle-path';
import { nowMs } from '../../../native-bridge/clock';
import { messageOf } from '../../contract/errors';
import type { SoundFrame } from '../../contract/play';
import type { Finding } from '../../contract/video';
import { SoundSender } from '../../transport/audio-stream';
import type { Session } from '../session';

export type SoundJob =
  /** The worker ends once `stop[0]` is set. Frames are numbered from `originMs`. */
  { kind: 'stream'; originMs: number; stop: Int32Array } | { kind: 'diagnose' };
export type SoundReport =
  | { kind: 'frame'; frame: SoundFrame }
  | { kind: 'trouble'; text: string }
  | { kind: 'findings'; findings: Finding[] };

export function startSoundWorker(
  job: SoundJob,
  onReport: (report: SoundReport) => void,
): Promise<void> {
  const worker = new Worker(bundlePath('sound'), { workerData: job });
  worker.on('message', onReport);
  worker.on('error', (error) => onReport({ kind: 'trouble', text: messageOf(error) }));
  return new Promise((resolve) => worker.once('exit', () => resolve()));
}

export class HostSound {
  private readonly sender = new SoundSender();
  private readonly originMs = nowMs();
  private stop: Int32Array | undefined;
  private finished = Promise.resolve();

  constructor(
    private readonly session: Session,
    private readonly onTrouble: (text: string) => void,
  ) {
    session.events.on('sample', ({ lossRatio, targetBps }) =>
      this.sender.observe(lossRatio, targetBps, nowMs()),
    );
  }

  setOn(on: boolean): void {
    if (on === (this.stop !== undefined)) return;
    if (this.stop) Atomics.store(this.stop, 0, 1);
    const stop = (this.stop = on ? new Int32Array(new SharedArrayBuffer(4)) : undefined);
    if (!stop) return;
    // One worker at a time, however fast the viewer mutes and unmutes.
    this.finished = this.finished.then(async () => {
      if (this.stop !== stop) return;
      await startSoundWorker({ kind: 'stream', originMs: this.originMs, stop }, (report) => {
        if (this.stop === stop) this.onReport(report);
      });
    });
  }

  close(): Promise<void> {
    this.setOn(false);
    return this.finished;
  }

  private onReport(report: SoundReport): void {
    if (report.kind === 'trouble') this.onTrouble(report.text);
    const bytes = report.kind === 'frame' && this.sender.pack(report.frame);
    if (bytes) this.session.sendDatagram('audio', bytes);
  }
}
