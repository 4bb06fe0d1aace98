import { expect, it, onTestFinished } from 'vitest';
import { describeWith, file } from '../../needs';
import { cycle, startEngineProcess } from './engine-process';

// test/bench/connection.ts does a hundred of these, and weighs memory too.
describeWith([file('/proc/self/task', 'run on Linux')], 'connecting again and again', () => {
  it('leaves no descriptor or thread behind', async () => {
    const stream = { fps: 10, resolution: { width: 160, height: 90 } };
    const settings = { stream, connection: { port: 0, bind: '127.0.0.1' } };
    const [host, viewer] = [startEngineProcess(settings), startEngineProcess(settings)];
    onTestFinished(async () => void (await Promise.all([host.stop(), viewer.stop()])));
    const { port, code } = await host.share();
    await cycle(host, viewer, `127.0.0.1:${port}`, code!);
    // Whatever the first session has not yet let go is in this count, so allow one's worth at most.
    const before = [host.handles(), viewer.handles()];
    for (let count = 0; count < 6; count++) await cycle(host, viewer, `127.0.0.1:${port}`);
    const growth = () =>
      [host, viewer].flatMap((end, at) => [
        end.handles().descriptors - before[at].descriptors,
        end.handles().threads - before[at].threads,
      ]);
    await expect.poll(() => Math.max(...growth()), { timeout: 20_000 }).toBeLessThanOrEqual(0);
  });
});
