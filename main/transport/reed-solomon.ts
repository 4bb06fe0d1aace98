// A systematic erasure code over GF(2^8): any k of a block's data and repair shards give back its
// k data shards. The matrix is a Cauchy matrix, so each repair shard can be made on its own, later.

/** Data shards take the field's elements below this, and repair rows the rest. */
export const MAX_DATA_SHARDS = 128;
export const MAX_REPAIR_ROWS = 128;
const POLYNOMIAL = 0x11d;

const PRODUCTS = new Uint8Array(256 * 256);
const INVERSES = new Uint8Array(256);
for (let a = 1; a < 256; a++) {
  for (let b = 1; b < 256; b++) {
    const half = (PRODUCTS[(a << 8) | (b >> 1)] ?? 0) << 1;
    const product = (half & 0x100 ? half ^ POLYNOMIAL : half) ^ (b & 1 ? a : 0);
    PRODUCTS[(a << 8) | b] = product;
    if (product === 1) INVERSES[a] = b;
  }
}

function coefficient(row: number, column: number): number {
  return INVERSES[(MAX_DATA_SHARDS + row) ^ column] ?? 0;
}

const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** target += factor * source, a word at a time. */
function addMultiple(target: Uint8Array, source: Uint8Array, factor: number): void {
  const times = (byte: number): number => PRODUCTS[(factor << 8) | (byte & 0xff)] as number;
  const from = viewOf(source);
  const to = viewOf(target);
  let at = 0;
  for (const last = source.length - 4; at <= last; at += 4) {
    const word = from.getInt32(at, true);
    if (word === 0) continue;
    const product =
      times(word) | (times(word >> 8) << 8) | (times(word >> 16) << 16) | (times(word >> 24) << 24);
    to.setInt32(at, to.getInt32(at, true) ^ product, true);
  }
  for (; at < source.length; at++) to.setUint8(at, to.getUint8(at) ^ times(from.getUint8(at)));
}

export function makeRepair(data: readonly Uint8Array[], row: number, target: Uint8Array): void {
  target.fill(0);
  data.forEach((shard, column) => addMultiple(target, shard, coefficient(row, column)));
}

export interface RepairShard {
  row: number;
  bytes: Uint8Array;
}

/** Fills in the zeroed `missing` columns of `data`, given as many repair shards of distinct rows. */
export function recover(
  data: readonly Uint8Array[],
  missing: readonly number[],
  repairs: readonly RepairShard[],
): void {
  // An equation is its factors for the missing shards, then what those shards add up to.
  const unknowns = missing.length;
  const equations = repairs.slice(0, unknowns).map(({ row, bytes }) => {
    const equation = new Uint8Array(unknowns + bytes.length);
    equation.set(missing.map((column) => coefficient(row, column)));
    const sum = equation.subarray(unknowns);
    makeRepair(data, row, sum);
    addMultiple(sum, bytes, 1);
    return equation;
  });
  // Every square part of a Cauchy matrix is invertible, so no pivot is ever zero.
  for (let pivot = 0; pivot < unknowns; pivot++) {
    const source = equations[pivot] as Uint8Array;
    const unit = new Uint8Array(source.length);
    addMultiple(unit, source, INVERSES[source[pivot] ?? 0] ?? 0);
    equations[pivot] = unit;
    for (const other of equations) if (other !== unit) addMultiple(other, unit, other[pivot] ?? 0);
  }
  missing.forEach((column, at) => data[column]?.set(equations[at]?.subarray(unknowns) ?? []));
}
