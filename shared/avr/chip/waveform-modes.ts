/** A timer's modes, by the value of its WGM bits. */

export interface WaveformMode {
  /** Normal mode is `clear` with the greatest `top`. `phase` takes new compare values at the top, `frequency` at 0. */
  readonly kind: "clear" | "fast" | "phase" | "frequency";
  readonly top: number | "OCRA" | "ICR";
  /** Output A can toggle, as every output can where there is no PWM. */
  readonly togglesA?: true;
}

const mode = (kind: WaveformMode["kind"], top: WaveformMode["top"], togglesA?: true) => ({ kind, top, togglesA });

/** `undefined` where the value is reserved. */
export const WAVEFORM_MODES: Record<8 | 16, readonly (WaveformMode | undefined)[]> = {
  8: [
    mode("clear", 0xff),
    mode("phase", 0xff),
    mode("clear", "OCRA"),
    mode("fast", 0xff),
    undefined,
    mode("phase", "OCRA", true),
    undefined,
    mode("fast", "OCRA", true),
  ],
  16: [
    mode("clear", 0xffff),
    ...[0xff, 0x1ff, 0x3ff].map((top) => mode("phase", top)),
    mode("clear", "OCRA"),
    ...[0xff, 0x1ff, 0x3ff].map((top) => mode("fast", top)),
    mode("frequency", "ICR"),
    mode("frequency", "OCRA", true),
    mode("phase", "ICR"),
    mode("phase", "OCRA", true),
    mode("clear", "ICR"),
    undefined,
    mode("fast", "ICR", true),
    mode("fast", "OCRA", true),
  ],
};
