// Stands in for a compositor's half of the portal, behind the real xdg-desktop-portal. It answers
// each dialog as it is told to, and records the input and the inhibitors that reach it.
import { Message, sessionBus, Variant } from '@jellybrick/dbus-next';

export const BACKEND = 'org.freedesktop.impl.portal.desktop.mock';
export const INTERFACES = ['ScreenCast', 'RemoteDesktop', 'Inhibit'].map(
  (name) => `org.freedesktop.impl.portal.${name}`,
);

export interface MockMonitor {
  node: number;
  position: number[];
  size: number[];
}

const PROPERTIES = {
  version: new Variant('u', 4),
  AvailableSourceTypes: new Variant('u', 1),
  AvailableCursorModes: new Variant('u', 3),
  AvailableDeviceTypes: new Variant('u', 3),
};

export async function startMockDesktop(busAddress: string) {
  const bus = sessionBus({ busAddress });
  bus.on('error', () => {});
  const restoring = new Set<string>();
  const desktop = {
    monitors: [] as MockMonitor[],
    answer: 'share' as 'share' | 'decline' | 'none',
    dialogs: 0,
    input: [] as unknown[][],
    sessions: new Set<string>(),
    inhibitors: new Map<string, number>(),
    /** As when the user presses Stop, or a monitor changes. */
    closeSessions() {
      for (const session of desktop.sessions) {
        bus.send(Message.newSignal(session, 'org.freedesktop.impl.portal.Session', 'Closed'));
      }
      desktop.sessions.clear();
    },
    stop: () => bus.disconnect(),
  };

  function start(session: string) {
    const restored = restoring.has(session);
    if (!restored) desktop.dialogs++;
    if (!restored && desktop.answer !== 'share') {
      return desktop.answer === 'decline' ? [1, {}] : undefined;
    }
    const streams = desktop.monitors.map(({ node, position, size }) => [
      node,
      { position: new Variant('(ii)', position), size: new Variant('(ii)', size) },
    ]);
    const results = {
      streams: new Variant('a(ua{sv})', streams),
      devices: new Variant('u', 3),
      persist_mode: new Variant('u', 2),
      restore_data: new Variant('(suv)', ['mock', 1, new Variant('s', 'monitors')]),
    };
    return [0, results];
  }

  bus.addMethodHandler((call: Message) => {
    const reply = (signature = '', body: unknown[] = []) =>
      bus.send(Message.newMethodReturn(call, signature, body));
    const { member = '', path = '' } = call;
    const body = call.body as [string, string, ...ReturnType<typeof JSON.parse>[]];
    if (member === 'GetAll') reply('a{sv}', [PROPERTIES]);
    else if (member === 'Start') {
      const response = start(body[1]);
      if (response) reply('ua{sv}', response);
    } else if (member === 'CreateSession' || member.startsWith('Select')) {
      desktop.sessions.add(body[1]);
      if (body[3].restore_data) restoring.add(body[1]);
      reply('ua{sv}', [0, {}]);
    } else {
      if (member.startsWith('Notify')) desktop.input.push([member.slice(6), ...body.slice(2)]);
      if (member === 'Inhibit') desktop.inhibitors.set(body[0], body[3]);
      if (member === 'Close') [desktop.sessions, desktop.inhibitors].map((all) => all.delete(path));
      reply();
    }
    return true;
  });
  await bus.requestName(BACKEND, 0);
  return desktop;
}
