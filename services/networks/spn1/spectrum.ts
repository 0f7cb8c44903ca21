/** A spectrum as it lies in the analyser's memory and on the disk (ours): 32-bit words, low byte first. */
export interface Spectrum {
  /** By the analyser's clock. */
  startSeconds: number;
  liveMs: number;
  realMs: number;
  readonly counts: Uint32Array;
}

const HEADER_WORDS = 4;

export function packSpectrum({ startSeconds, liveMs, realMs, counts }: Spectrum): Uint8Array {
  const words = [counts.length, startSeconds, liveMs, realMs, ...counts];
  const view = new DataView(new ArrayBuffer(4 * words.length));
  for (const [index, word] of words.entries()) view.setUint32(4 * index, Math.round(word), true);
  return new Uint8Array(view.buffer);
}

export function unpackSpectrum(bytes: Uint8Array): Spectrum | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const words = Uint32Array.from({ length: bytes.length >> 2 }, (_, index) => view.getUint32(4 * index, true));
  const [channels = 0, startSeconds = 0, liveMs = 0, realMs = 0] = words;
  if (channels === 0 || bytes.length !== 4 * (HEADER_WORDS + channels)) return undefined;
  return { startSeconds, liveMs, realMs, counts: words.subarray(HEADER_WORDS) };
}
