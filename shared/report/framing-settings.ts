/** A framing as data, so that a page can lay out bits with the engine's own code. */
import { asynchronous, type Framing, PARALLEL_16, SYNCHRONOUS, uartFraming } from "../media/framing.ts";
import { sdlc } from "../media/sdlc-framing.ts";

export type FramingSettings =
  | { readonly kind: "synchronous" | "parallel" }
  | { readonly kind: "sdlc"; readonly nrzi: boolean; readonly preambleBytes: number }
  | { readonly kind: "uart"; readonly format: string }
  | { readonly kind: "ninth-bit"; readonly dataBits: number; readonly stopBits: number };

/** A framing keeps no settings, so they are read from what it makes. */
export function settingsOfFraming(framing: Framing): FramingSettings {
  const { kind, format } = framing;
  if (format !== undefined) return { kind: "uart", format };
  if (kind === "sdlc") {
    const nrzi = framing.levels(Uint8Array.of(0, 0))[1] === 1;
    return { kind, nrzi, preambleBytes: framing.bitCount(new Uint8Array()) / 8 - 2 };
  }
  if (kind !== "asynchronous") return { kind };
  const { bits, dataAt } = framing.layout(Uint8Array.of(0), 0);
  const dataBits = dataAt.filter((at) => at < bits.length).length;
  return { kind: "ninth-bit", dataBits, stopBits: bits.length - dataBits - 2 };
}

export function framingFrom(settings: FramingSettings): Framing {
  switch (settings.kind) {
    case "uart":
      return uartFraming(settings.format);
    case "ninth-bit":
      return asynchronous({ ...settings, ninthBit: true });
    case "sdlc":
      return sdlc(settings);
    case "parallel":
      return PARALLEL_16;
    case "synchronous":
      return SYNCHRONOUS;
  }
}
