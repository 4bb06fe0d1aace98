/** A number short enough to read at a glance. */
export function figure(value: number): string {
  if (!Number.isFinite(value)) return '–';
  return value.toFixed(Math.abs(value) >= 99.95 ? 0 : 1);
}

/** Splits a controller's name for a value, such as `queueDelayMs`, into words and a unit. */
export function describeValue(name: string, value: number | string): [label: string, text: string] {
  const UNITS: Record<string, [unit: string, scale: number]> = {
    Ms: [' ms', 1],
    Bps: [' Mbit/s', 1e-6],
    Mbps: [' Mbit/s', 1],
    Bytes: [' kB', 1e-3],
    KB: [' kB', 1],
    Packets: [' packets', 1],
  };
  const [, stem = name, suffix = ''] = /^(.+?)(Ms|Bps|Mbps|Bytes|KB|Packets)$/.exec(name) ?? [];
  const label = stem.replace(/(?<=[a-z])[A-Z](?![A-Z])/g, (letter) => ` ${letter.toLowerCase()}`);
  if (typeof value === 'string') return [label, value];
  const [unit, scale] = UNITS[suffix] ?? ['', 1];
  const scaled = value * scale;
  if (Number.isInteger(scaled)) return [label, `${scaled}${unit}`];
  return [label, `${Math.abs(scaled) < 10 && !unit ? scaled.toFixed(2) : figure(scaled)}${unit}`];
}
