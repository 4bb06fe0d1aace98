// The monitor of the default output, from PulseAudio or from PipeWire's server for its clients.
// The simple API is no use here: its read cannot time out, and it cannot follow the default.
import koffi from 'koffi';
import { SOUND_RATE } from '../../main/contract/play-units';
import { nowMs } from '../clock';
import { copyBytes, declare, lazily, loadLibrary } from '../foreign';
import { Unavailable } from '../unavailable';
import { NO_SAMPLES, type Loopback } from './loopback';

const CONTEXT_NO_AUTOSPAWN = 1;
const CONTEXT_READY = 4;
const STREAM_READY = 2;
const STREAM_ADJUST_LATENCY = 0x2000;
const SAMPLE_FLOAT32LE = 5;
const BYTES_PER_MS = (SOUND_RATE / 1000) * 8;
const FRAGMENT_MS = 10;
/** If this thread is held up for longer, the server drops sound and does not let it run late. */
const BUFFER_MS = 200;
const WAIT_MICROSECONDS = 100_000;
const CONNECT_LIMIT_MS = 3000;
const DEFAULT_CHECK_MS = 1000;

const pulse = lazily(() =>
  declare(loadLibrary('libpulse.so.0', 'libpulse0'), {
    pa_mainloop_new: 'void *()',
    pa_mainloop_get_api: 'void *(void *)',
    pa_mainloop_prepare: 'int (void *, int)',
    pa_mainloop_poll: 'int (void *)',
    pa_mainloop_dispatch: 'int (void *)',
    pa_mainloop_free: 'void (void *)',
    pa_context_new: 'void *(void *, const char *)',
    pa_context_connect: 'int (void *, const char *, int, void *)',
    pa_context_get_state: 'int (void *)',
    pa_context_get_server_info: 'void *(void *, void *, void *)',
    pa_context_disconnect: 'void (void *)',
    pa_context_unref: 'void (void *)',
    pa_operation_unref: 'void (void *)',
    pa_stream_new: 'void *(void *, const char *, void *, void *)',
    pa_stream_connect_record: 'int (void *, const char *, void *, int)',
    pa_stream_get_state: 'int (void *)',
    pa_stream_peek: 'int (void *, _Out_ void **, _Out_ size_t *)',
    pa_stream_drop: 'int (void *)',
    pa_stream_unref: 'void (void *)',
  }),
);
const infoCallback = lazily(() =>
  koffi.pointer(koffi.proto('void', ['void *', 'void *', 'void *'])),
);
/** Of `default_sink_name` in a 64-bit `pa_server_info`. */
const DEFAULT_SINK_OFFSET = 48;

export class PulseLoopback implements Loopback {
  readonly name = 'PulseAudio or PipeWire';
  private readonly pulse = pulse();
  private readonly loop = this.pulse.pa_mainloop_new();
  private readonly context = this.pulse.pa_context_new(
    this.pulse.pa_mainloop_get_api(this.loop),
    'Tightloop',
  );
  private readonly onInfo = koffi.register((_context: bigint, info: bigint | null) => {
    if (info) this.sinks.add(koffi.decode(info, DEFAULT_SINK_OFFSET, 'const char *'));
  }, infoCallback());
  /** Every default output seen so far. */
  private readonly sinks = new Set<string>();
  private checkedMs = -Infinity;
  private stream: bigint | undefined;

  constructor() {
    try {
      this.connect();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  read(): Float32Array | undefined {
    if (nowMs() - this.checkedMs > DEFAULT_CHECK_MS) {
      this.checkedMs = nowMs();
      const asking = this.pulse.pa_context_get_server_info(this.context, this.onInfo, null);
      if (asking) this.pulse.pa_operation_unref(asking);
    }
    if (this.sinks.size > 1) return undefined;
    const data: [bigint | null] = [null];
    const sizeBytes: [number] = [0];
    if (this.pulse.pa_stream_peek(this.stream, data, sizeBytes) < 0) {
      throw new Unavailable('The sound server stopped.', 'Start it, and connect again.');
    }
    if (sizeBytes[0] === 0) {
      this.turn();
      return NO_SAMPLES;
    }
    // A size with no data is a hole.
    const samples = new Float32Array(sizeBytes[0] / 4);
    if (data[0]) copyBytes(data[0], sizeBytes[0]).copy(new Uint8Array(samples.buffer));
    this.pulse.pa_stream_drop(this.stream);
    return samples;
  }

  close(): void {
    this.pulse.pa_context_disconnect(this.context);
    if (this.stream) this.pulse.pa_stream_unref(this.stream);
    this.pulse.pa_context_unref(this.context);
    this.pulse.pa_mainloop_free(this.loop);
    koffi.unregister(this.onInfo);
  }

  private connect(): void {
    this.pulse.pa_context_connect(this.context, null, CONTEXT_NO_AUTOSPAWN, null);
    if (!this.reach(CONTEXT_READY, () => this.pulse.pa_context_get_state(this.context))) {
      throw new Unavailable(
        'No PulseAudio or PipeWire server answers.',
        'Start one in this session (PipeWire needs its pipewire-pulse service).',
      );
    }
    const format = Uint32Array.of(SAMPLE_FLOAT32LE, SOUND_RATE, 2);
    this.stream = this.pulse.pa_stream_new(this.context, 'Shared sound', format, null);
    const buffer = Int32Array.of(BUFFER_MS * BYTES_PER_MS, -1, -1, -1, FRAGMENT_MS * BYTES_PER_MS);
    this.pulse.pa_stream_connect_record(
      this.stream,
      '@DEFAULT_MONITOR@',
      buffer,
      STREAM_ADJUST_LATENCY,
    );
    if (!this.reach(STREAM_READY, () => this.pulse.pa_stream_get_state(this.stream))) {
      throw new Unavailable(
        'The sound server has no output to listen to.',
        'With no speakers, make one: pactl load-module module-null-sink',
      );
    }
  }

  /** The states before the ready one are steps toward it, and those after it are failures. */
  private reach(ready: number, state: () => number): boolean {
    const limitMs = nowMs() + CONNECT_LIMIT_MS;
    while (state() > 0 && state() < ready && nowMs() < limitMs) this.turn();
    return state() === ready;
  }

  private turn(): void {
    this.pulse.pa_mainloop_prepare(this.loop, WAIT_MICROSECONDS);
    this.pulse.pa_mainloop_poll(this.loop);
    this.pulse.pa_mainloop_dispatch(this.loop);
  }
}
