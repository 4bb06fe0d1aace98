// The peer: Chromium's own screen share, between a browser on each side.
import type { Options } from '../options';
import type { System } from './system';

const PAGE = new URL('webrtc.html', import.meta.url).href;
const START_BPS = 5e6;

export const webrtc = (options: Options): System => ({
  name: 'webrtc',
  async start(rig) {
    const [host, viewer] = await Promise.all([rig.browser('host'), rig.browser('viewer')]);
    for (const browser of [host, viewer]) {
      // Only a page that may use the microphone learns the PC's real addresses.
      await browser.send('Browser.grantPermissions', { permissions: ['audioCapture'] });
      await browser.open(PAGE);
    }
    const call = (browser: typeof host, name: string, input?: unknown) =>
      browser.evaluate(`${name}(${JSON.stringify(input)})`);
    const rates = { startBps: START_BPS, maxBps: options.peerMaxBitrate * 1e6 };
    const offer = await call(host, 'offer', { ...rig.size, ...rates, codec: options.peerCodec });
    await call(host, 'accept', { ...rates, sdp: await call(viewer, 'answer', offer) });
    return {
      pids: { host: [host.pid], viewer: [viewer.pid] },
      async stop() {
        const sending = await call(host, 'sending');
        await Promise.all([host, viewer].map((browser) => browser.open('about:blank')));
        return { sending };
      },
    };
  },
});
