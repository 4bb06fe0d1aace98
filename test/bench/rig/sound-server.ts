// A PulseAudio server with no sound card, for one side of the rig. It ends with its namespace.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { promisify } from 'node:util';
import type { Namespace } from '../../network/namespace';
import { until } from '../../programs';
import { passOnPriority } from './priority';

const RATE = 48_000;
const LISTEN_SAMPLES = RATE / 2;

export async function startSoundServer(namespace: Namespace, socket: string) {
  const home = `${socket}-home`;
  const address = `unix:${socket}`;
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    PULSE_RUNTIME_PATH: home,
    PULSE_SERVER: address,
  };
  const modules = [
    `module-null-sink sink_name=speakers rate=${RATE} norewinds=1`,
    `module-native-protocol-unix auth-anonymous=1 socket=${socket}`,
  ];
  const server = namespace.spawn(
    ['pulseaudio', '-n', '--exit-idle-time=-1', ...modules.map((module) => `--load=${module}`)],
    { env, stdio: 'ignore', detached: true },
  );
  passOnPriority(server.pid!);
  await until('PulseAudio to listen', () => existsSync(socket));
  const pactl = (...args: string[]) => promisify(execFile)('pactl', args, { env });

  return {
    address,
    startTone: (hertz: number) => pactl('load-module', 'module-sine', `frequency=${hertz}`),
    stopTone: () => pactl('unload-module', 'module-sine'),
    /** The pitch of what the speakers play, by its rises through a quiet band; 0 for silence. */
    async pitchHz() {
      const record = `parec -d speakers.monitor --format=s16le --channels=1 --rate=${RATE} --latency-msec=50`;
      const { stdout } = await promisify(execFile)(
        'sh',
        ['-c', `${record} | head -c ${LISTEN_SAMPLES * 2}`],
        { env, encoding: 'buffer', timeout: 10_000 },
      );
      let rises = 0;
      let high = true;
      for (let at = 0; at + 1 < stdout.length; at += 2) {
        const sample = stdout.readInt16LE(at);
        if (!high && sample > 1000) rises++;
        if (Math.abs(sample) > 1000) high = sample > 0;
      }
      return (rises * RATE) / LISTEN_SAMPLES;
    },
  };
}
