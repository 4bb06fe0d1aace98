// Rewrites an H.264 sequence parameter set (H.264 7.3.2.1.1 and E.1.1). Unless it says that frames
// are never reordered, hardware decoders hold up to 16 back; without range and matrix, they guess.
import { BitRewriter } from './bits';

const PROFILES_WITH_CHROMA_FORMAT = [100, 110, 122, 244, 44, 83, 86, 118, 128, 138, 139, 134, 135];
const EXTENDED_ASPECT_RATIO = 255;
const UNSPECIFIED_FORMAT = 5;
const UNSPECIFIED_COLOUR = 2;

/** By the numbers of H.273, which are also FFmpeg's. */
export interface Colours {
  primaries: number;
  transfer: number;
  matrix: number;
}

/** `colours`, in limited range, fill in whatever the encoder left unsaid. */
export function rewriteSps(unit: Uint8Array, colours: Colours): Uint8Array {
  const bits = new BitRewriter(unit);
  const referenceFrames = copySequence(bits);
  const hadVui = bits.take(1) === 1;
  bits.put(1, 1);
  const takeFlag = (): number => (hadVui ? bits.take(1) : 0);
  const copyFlag = (): number => bits.put(takeFlag(), 1);

  if (copyFlag() && bits.copy(8) === EXTENDED_ASPECT_RATIO) bits.copy(32);
  if (copyFlag()) bits.copy(1); // overscan
  rewriteSignalType(bits, takeFlag() === 1, colours);
  if (copyFlag()) bits.copyNumbers(2); // chroma location
  if (copyFlag()) for (const count of [32, 32, 1]) bits.copy(count); // timing
  const nalHrd = copyFlag();
  if (nalHrd) copyHrd(bits);
  const vclHrd = copyFlag();
  if (vclHrd) copyHrd(bits);
  if (nalHrd || vclHrd) bits.copy(1);
  copyFlag(); // pic_struct_present_flag

  bits.put(1, 1); // bitstream_restriction_flag
  if (takeFlag()) {
    bits.copy(1);
    bits.copyNumbers(4);
  } else {
    // No limit on motion vectors or on sizes.
    bits.put(1, 1);
    for (const limit of [0, 0, 15, 15]) bits.putNumber(limit);
  }
  bits.putNumber(0); // max_num_reorder_frames
  bits.putNumber(referenceFrames); // max_dec_frame_buffering
  return bits.finish();
}

/** Everything before the VUI. Returns max_num_ref_frames. */
function copySequence(bits: BitRewriter): number {
  bits.copy(8);
  const profile = bits.copy(8);
  bits.copy(16);
  bits.copyNumber();
  if (PROFILES_WITH_CHROMA_FORMAT.includes(profile)) {
    const fullChroma = bits.copyNumber() === 3;
    if (fullChroma) bits.copy(1);
    bits.copyNumbers(2);
    bits.copy(1);
    const lists = bits.copy(1) * (fullChroma ? 12 : 8);
    for (let list = 0; list < lists; list++) {
      if (bits.copy(1)) copyScalingList(bits, list < 6 ? 16 : 64);
    }
  }
  bits.copyNumber();
  const pictureOrderType = bits.copyNumber();
  if (pictureOrderType === 0) bits.copyNumber();
  if (pictureOrderType === 1) {
    bits.copy(1);
    bits.copyNumbers(2);
    bits.copyNumbers(bits.copyNumber());
  }
  const referenceFrames = bits.copyNumber();
  bits.copy(1);
  bits.copyNumbers(2); // size
  if (!bits.copy(1)) bits.copy(1); // fields
  bits.copy(1);
  if (bits.copy(1)) bits.copyNumbers(4); // cropping
  return referenceFrames;
}

function copyScalingList(bits: BitRewriter, length: number): void {
  for (let at = 0, scale = 8; at < length && scale !== 0; at++) {
    const code = bits.copyNumber();
    scale = (scale + (code % 2 ? (code + 1) / 2 : -code / 2)) & 255;
  }
}

function rewriteSignalType(bits: BitRewriter, present: boolean, colours: Colours): void {
  bits.put(1, 1);
  bits.put(present ? bits.take(3) : UNSPECIFIED_FORMAT, 3);
  bits.put(present ? bits.take(1) : 0, 1); // full range
  const described = present && bits.take(1) === 1;
  bits.put(1, 1);
  for (const ours of [colours.primaries, colours.transfer, colours.matrix]) {
    const theirs = described ? bits.take(8) : UNSPECIFIED_COLOUR;
    bits.put(theirs === UNSPECIFIED_COLOUR ? ours : theirs, 8);
  }
}

function copyHrd(bits: BitRewriter): void {
  const schedules = bits.copyNumber() + 1;
  bits.copy(8);
  for (let schedule = 0; schedule < schedules; schedule++) {
    bits.copyNumbers(2);
    bits.copy(1);
  }
  bits.copy(20);
}
