// A private desktop session: the real bus, portal, PipeWire and WirePlumber, with a mock in place
// of the compositor and GStreamer's test pictures in place of its monitors.
import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { file, program } from '../../needs';
import { scratchFolder, stopGroup, until } from '../../programs';
import { BACKEND, INTERFACES, startMockDesktop } from './mock-desktop';

const PORTAL = '/usr/libexec/xdg-desktop-portal';

export const portalNeeds = [
  program('dbus-daemon'),
  program('dbus-send', 'dbus-bin'),
  program('pipewire'),
  program('wireplumber'),
  program('gst-launch-1.0', 'gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-pipewire'),
  file(PORTAL, 'apt install xdg-desktop-portal'),
];

/** With no folder of services, the bus starts nothing by itself. */
const busConfiguration = (address: string) => `<busconfig>
  <type>session</type><listen>${address}</listen>
  <policy context="default">
    <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
  </policy>
</busconfig>`;

export type PortalRig = Awaited<ReturnType<typeof startPortalRig>>;

export async function startPortalRig() {
  const folder = scratchFolder();
  const inside = (name: string) => path.join(folder.path, name);
  const env = {
    HOME: folder.path,
    XDG_RUNTIME_DIR: folder.path,
    XDG_STATE_HOME: inside('state'),
    XDG_SESSION_TYPE: 'wayland',
    XDG_CURRENT_DESKTOP: 'mock',
    XDG_DESKTOP_PORTAL_DIR: folder.path,
    DBUS_SESSION_BUS_ADDRESS: `unix:path=${inside('bus')}`,
    DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${inside('no-bus')}`,
  };
  const options = { env: { PATH: process.env.PATH, ...env } };
  const children: ChildProcess[] = [];
  const start = (command: string, ...args: string[]) => {
    const child = spawn(command, args, { ...options, stdio: 'ignore', detached: true });
    children.unshift(child);
    return child;
  };
  const output = async (command: string, ...args: string[]) =>
    (await promisify(execFile)(command, args, options)).stdout;
  const onBus = (name: string) =>
    until(name, async () => {
      const daemon = ['--dest=org.freedesktop.DBus', '/', 'org.freedesktop.DBus.ListNames'];
      return (await output('dbus-send', '--print-reply', ...daemon)).includes(name);
    });

  writeFileSync(inside('bus.conf'), busConfiguration(env.DBUS_SESSION_BUS_ADDRESS));
  writeFileSync(
    inside('mock.portal'),
    `[portal]\nDBusName=${BACKEND}\nInterfaces=${INTERFACES.join(';')};\nUseIn=mock\n`,
  );
  start('dbus-daemon', '--nofork', '--config-file', inside('bus.conf'));
  await until('the bus', () => existsSync(inside('bus')));
  start('pipewire');
  start('/usr/libexec/xdg-permission-store');
  const desktop = await startMockDesktop(env.DBUS_SESSION_BUS_ADDRESS);
  await until('PipeWire', () => existsSync(inside('pipewire-0')));
  // Only the part that links streams, and none that looks for this machine's devices.
  start('wireplumber', '--config-file', 'policy.conf');
  await onBus('org.freedesktop.impl.portal.PermissionStore');
  const portal = start(PORTAL);
  await onBus('org.freedesktop.portal.Desktop');

  return {
    env,
    desktop,
    stopPortal: () => stopGroup(portal),
    /** Gives the PipeWire node of a monitor that is all one colour, as 0xRRGGBB. */
    async addMonitor(colour: number, width: number, height: number, format = 'BGRx') {
      const name = `monitor${children.length}`;
      start(
        ...(['gst-launch-1.0', 'videotestsrc', 'is-live=true', 'pattern=solid-color'] as const),
        `foreground-color=${0xff000000 + colour}`,
        ...['!', `video/x-raw,format=${format},width=${width},height=${height},framerate=10/1`],
        ...['!', 'pipewiresink', 'mode=provide'],
        `stream-properties=p,media.class=Video/Source,node.name=${name}`,
      );
      return until(name, async () => {
        const nodes = await output('pw-cli', 'list-objects', 'Node');
        const entry = nodes.split(/^\s*id /m).find((each) => each.includes(`"${name}"`));
        return parseInt(entry ?? '0');
      });
    },
    async stop() {
      desktop.stop();
      await Promise.all(children.map((child) => stopGroup(child, 'SIGKILL')));
      folder.remove();
    },
  };
}
