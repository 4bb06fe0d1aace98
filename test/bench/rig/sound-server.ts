// A PulseAudio server with no sound card, for one side of the rig.
import { execFile } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { promisify } from 'node:util';
import { findProgram, stopGroup, until } from '../../programs';
import { passOnPriority } from './priority';
import type { Rig, Side } from './rig';

const RATE = 48_000;
const LISTEN_SAMPLES = RATE / 2;

/** With `toneHz`, it plays that tone for as long as it runs. */
export async function startSoundServer(rig: Rig, side: Side, toneHz?: number) {
  if (!findProgram('pulseaudio')) throw new Error('Install pulseaudio first');
  const socket = rig.soundSocket(side);
  const home = `${socket}-home`;
  const modules = [
    `module-null-sink sink_name=speakers rate=${RATE}`,
    ...(toneHz ? [`module-sine frequency=${toneHz}`] : []),
    `module-native-protocol-unix auth-anonymous=1 socket=${socket}`,
  ];
  const env = { ...process.env, ...rig.env(side), HOME: home, PULSE_RUNTIME_PATH: home };
  const server = rig.link[side].spawn(
    ['pulseaudio', '-n', '--exit-idle-time=-1', ...modules.map((module) => `--load=${module}`)],
    { env, stdio: 'ignore', detached: true },
  );
  passOnPriority(server.pid!);
  await until('PulseAudio to listen', () => existsSync(socket));

  return {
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
    async stop() {
      await stopGroup(server);
      rmSync(socket, { force: true });
    },
  };
}
