const UNITS = [
  ['year', 365 * 86_400_000],
  ['month', 30 * 86_400_000],
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
] as const;

const words = new Intl.RelativeTimeFormat('en', { numeric: 'auto' });

export function timeAgo(epochMs: number): string {
  const agoMs = Date.now() - epochMs;
  const unit = UNITS.find(([, lengthMs]) => agoMs >= lengthMs);
  return unit ? words.format(-Math.floor(agoMs / unit[1]), unit[0]) : 'just now';
}
