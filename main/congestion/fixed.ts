import type { Algorithm } from './controller';

/** No congestion control: the maximum bitrate, whatever the link does. */
export const fixed: Algorithm<'pacingGain'> = {
  id: 'fixed',
  name: 'Fixed bitrate',
  advice:
    'Always sends at the maximum bitrate. Only for a wired link that is much faster than that.',
  baseline: true,
  parameters: {
    pacingGain: { label: 'Pacing', unit: '× bitrate', default: 4, min: 1.1, max: 20, step: 0.1 },
  },
  create: ({ limits, parameters }) => ({
    decide: () => ({ targetBps: limits.maxBps, pacingBps: limits.maxBps * parameters.pacingGain }),
    inspect: () => ({}),
  }),
};
