// Decodes the host's sound and plays it. Nothing is opened until there is some, and the sound card
// is given back during a long silence.
import type { SoundFrame } from '../../main/contract/play';
import { SOUND_FRAME_MS, SOUND_FRAME_SAMPLES, SOUND_RATE } from '../../main/contract/play-units';
import workletUrl from './playout.worklet?worker&url';
import type { Stereo } from './tape';

const IDLE_MS = 30_000;
/** A change of volume is spread out, since a step would click. */
const VOLUME_SECONDS = 0.01;

interface Output {
  context: AudioContext;
  gain: GainNode;
  playout?: AudioWorkletNode;
}

export class Speaker {
  private output: Output | undefined;
  private decoder: AudioDecoder | undefined;
  /** The decoder counts time for itself and would hide gaps, so the numbers go round it. */
  private decoding: number[] = [];
  private level = 1;
  private idle: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly onBlocked: (blocked: boolean) => void) {}

  /** From 0 to 1, squared to follow the ear. */
  setVolume(volume: number): void {
    if (this.level === volume ** 2) return;
    this.level = volume ** 2;
    this.output?.gain.gain.setTargetAtTime(
      this.level,
      this.output.context.currentTime,
      VOLUME_SECONDS,
    );
  }

  play({ index, data }: SoundFrame): void {
    clearTimeout(this.idle);
    this.idle = setTimeout(() => this.close(), IDLE_MS);
    const { context, playout } = (this.output ??= this.openOutput());
    if (!playout) return;
    this.onBlocked(context.state === 'suspended' && !navigator.userActivation.hasBeenActive);
    if (context.state !== 'running') return;
    if (this.decoder?.state !== 'configured') this.decoder = this.openDecoder(playout);
    this.decoding.push(index);
    const timestamp = index * SOUND_FRAME_MS * 1000;
    this.decoder.decode(new EncodedAudioChunk({ type: 'key', timestamp, data }));
  }

  /** A browser lets a page make sound only after a click or a key. */
  wake(): void {
    if (this.output?.context.state === 'suspended') void this.output.context.resume();
  }

  close(): void {
    clearTimeout(this.idle);
    if (this.decoder?.state === 'configured') this.decoder.close();
    void this.output?.context.close();
    this.output = undefined;
    this.onBlocked(false);
  }

  private openOutput(): Output {
    const context = new AudioContext({ sampleRate: SOUND_RATE, latencyHint: 'interactive' });
    const output: Output = { context, gain: new GainNode(context, { gain: this.level }) };
    void context.audioWorklet.addModule(workletUrl).then(() => {
      if (this.output !== output) return;
      const shape = { numberOfInputs: 0, outputChannelCount: [2] };
      output.playout = new AudioWorkletNode(context, 'playout', shape);
      output.playout.connect(output.gain).connect(context.destination);
    });
    return output;
  }

  private openDecoder(playout: AudioWorkletNode): AudioDecoder {
    this.decoding = [];
    const decoder = new AudioDecoder({
      output: (audio) => {
        const index = this.decoding.shift();
        if (audio.numberOfFrames === SOUND_FRAME_SAMPLES) {
          const frame = [0, 1].map((planeIndex) => {
            const samples = new Float32Array(SOUND_FRAME_SAMPLES);
            audio.copyTo(samples, { planeIndex, format: 'f32-planar' });
            return samples;
          }) as Stereo;
          playout.port.postMessage({ index, frame }, [frame[0].buffer, frame[1].buffer]);
        }
        audio.close();
      },
      // An error closes the decoder, and the next frame opens another.
      error: () => {},
    });
    decoder.configure({ codec: 'opus', sampleRate: SOUND_RATE, numberOfChannels: 2 });
    return decoder;
  }
}
