import { MAX_REPAIR_ROWS, recover, type RepairShard } from './reed-solomon';
import type { ShardHeader, ShardLayout } from './shard';

interface Block {
  needed: number;
  repairs: RepairShard[];
}

/** Gathers one frame's shards, and rebuilds lost ones as soon as a block has enough. */
export class IncomingFrame {
  readonly bytes: Uint8Array;
  /** Data shards that were resent or rebuilt. */
  lostPackets = 0;
  /** The host's stamp on its last packet that was not a resend: a wait for one is the network's. */
  sentStamp: number | undefined;
  completeMs = NaN;
  private readonly held: Uint8Array;
  private readonly blocks: Block[];
  private openBlocks: number;

  constructor(readonly layout: ShardLayout) {
    this.bytes = new Uint8Array(layout.count * layout.shardBytes);
    this.held = new Uint8Array(layout.count);
    this.openBlocks = layout.blocks;
    this.blocks = Array.from({ length: layout.blocks }, (_, block) => ({
      needed: layout.dataShardsIn(block),
      repairs: [],
    }));
  }

  get complete(): boolean {
    return this.openBlocks === 0;
  }

  add({ index, resent }: ShardHeader, shard: Uint8Array): void {
    const { layout } = this;
    const block = this.blocks[layout.blockOf(index)];
    if (!block?.needed || shard.length !== layout.shardBytes) return;
    if (index < layout.count) {
      if (this.held[index]) return;
      this.held[index] = 1;
      this.bytes.set(shard, index * layout.shardBytes);
      if (resent) this.lostPackets++;
    } else {
      const row = layout.placeOf(index);
      if (row >= MAX_REPAIR_ROWS || block.repairs.some((other) => other.row === row)) return;
      block.repairs.push({ row, bytes: new Uint8Array(shard) });
    }
    if (--block.needed > 0) return;
    this.openBlocks--;
    if (block.repairs.length > 0) this.rebuild(layout.blockOf(index), block.repairs.splice(0));
  }

  private rebuild(block: number, repairs: RepairShard[]): void {
    const data = this.layout.block(this.bytes, block);
    const missing = [...data.keys()].filter(
      (column) => !this.held[this.layout.dataIndex(block, column)],
    );
    recover(data, missing, repairs);
    this.lostPackets += missing.length;
  }
}
