// What a host's screen shows in tests: colour bars, in a window that notes clicks and keys.
import { expect } from 'vitest';
import { launchChromium } from './windows';

export const BARS = [
  [255, 255, 255],
  [255, 255, 0],
  [0, 255, 255],
  [0, 255, 0],
  [255, 0, 255],
  [255, 0, 0],
  [0, 0, 255],
  [0, 0, 0],
  [16, 16, 16],
  [64, 64, 64],
  [128, 128, 128],
  [224, 172, 138],
  [40, 96, 160],
];

export async function showColourBars(display: string, width: number, height: number) {
  const browser = await launchChromium(display);
  const page = await (await browser.newContext({ viewport: null })).newPage();
  const control = await page.context().newCDPSession(page);
  const { windowId } = await control.send('Browser.getWindowForTarget');
  await control.send('Browser.setWindowBounds', {
    windowId,
    bounds: { left: 0, top: 0, width: width + 20, height: height + 20 },
  });
  const bars = BARS.map(
    (bar) => `<div style="width:${width / BARS.length}px;background:rgb(${bar})"></div>`,
  );
  await page.setContent(`<body style="margin:0;display:flex;height:100vh;cursor:none">${bars.join('')}
    <script>
      seen = [];
      onmousedown = (event) => seen.push({ x: event.screenX, y: event.screenY });
      onkeydown = (event) => seen.push({ code: event.code });
    </script>`);
  return {
    seen: () => page.evaluate('seen') as Promise<{ x?: number; y?: number; code?: string }[]>,
    /** Paints the first bar red, or as it was. */
    cover: (on: boolean) =>
      page.evaluate(`document.querySelector('div').style.background = '${on ? 'red' : 'white'}'`),
    close: () => browser.close(),
  };
}

/** `look` gives the colour at a share of the picture's width. It must come within 4 levels a channel. */
export async function expectColourBars(look: () => Promise<(share: number) => number[]>) {
  async function wrongBars() {
    const at = await look();
    return BARS.map((drawn, index) => ({ drawn, shown: at((index + 0.5) / BARS.length) })).filter(
      ({ drawn, shown }) => drawn.some((level, channel) => Math.abs(level - shown[channel]!) > 4),
    );
  }
  await expect.poll(wrongBars, { timeout: 45_000 }).toEqual([]);
}
