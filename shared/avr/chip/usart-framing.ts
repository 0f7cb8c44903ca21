/** What a USART's registers say of its rate and its characters. */

export interface Framing {
  readonly ubrr: number;
  readonly isDoubleSpeed: boolean;
  readonly bitCycles: number;
  readonly dataBits: number;
  readonly parity: "N" | "E" | "O";
  readonly stopBits: number;
  /** From the start bit to the last stop bit. */
  readonly bits: number;
  /** Names the mode if it is one that is not emulated, in words that follow "the firmware uses". */
  readonly lacking: string | undefined;
}

const PARITIES = ["N", undefined, "E", "O"] as const;

export function framingOf(ubrr: number, isDoubleSpeed: boolean, hasUcsz2: boolean, ucsrc: number): Framing {
  const size = (ucsrc >> 1) & 3;
  const dataBits = hasUcsz2 ? 9 : 5 + size;
  const parity = PARITIES[(ucsrc >> 4) & 3];
  const stopBits = ucsrc & 0x08 ? 2 : 1;
  const lacks = [
    ucsrc >> 6 !== 0 && "a synchronous or SPI mode",
    (!parity || (hasUcsz2 && size !== 3)) && "a reserved character format",
    dataBits === 9 && parity !== "N" && "nine data bits with parity",
  ];
  return {
    ubrr,
    isDoubleSpeed,
    bitCycles: (isDoubleSpeed ? 8 : 16) * (ubrr + 1),
    dataBits,
    parity: parity ?? "N",
    stopBits,
    bits: 1 + dataBits + Number(!!parity && parity !== "N") + stopBits,
    lacking: lacks.find((what) => what !== false),
  };
}

export const formatOf = ({ dataBits, parity, stopBits }: Framing) => `${dataBits}${parity}${stopBits}`;

export const sameFraming = (a: Framing, b: Framing) =>
  a.bitCycles === b.bitCycles && formatOf(a) === formatOf(b) && a.lacking === b.lacking;
