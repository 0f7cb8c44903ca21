import type { Port } from "../../../../shared/kernel/port.ts";
import { hasGoodParity } from "../characters.ts";
import { Deframer } from "../deframer.ts";

export type MultiplexerEvent =
  | { type: "output done" }
  | { type: "characters"; count: number }
  | { type: "block"; characters: Uint8Array; parityError: boolean }
  | { type: "carrier changed" };

/**
 * One port of the line multiplexer. The hardware finds synchronisation and the end of text and
 * checks character parity, which is what lets the driver above it know no protocol.
 */
export class MultiplexerPort {
  /** The driver's line that is using this port. */
  client: ((event: MultiplexerEvent) => void) | undefined;
  readonly #port: Port;
  #deframer = new Deframer();
  #outputsUnderWay = 0;

  constructor(port: Port) {
    this.#port = port;
    port.listen({ carrier: true });
    port.onCarrier = () => this.client?.({ type: "carrier changed" });
    port.onSent = () => {
      if (--this.#outputsUnderWay > 0) return;
      this.#deframer = new Deframer();
      this.client?.({ type: "output done" });
    };
    port.onReceive = ({ bytes }) => {
      const [characters] = this.#deframer.push(bytes);
      // The last character is the message parity, which some terminals send without a parity bit.
      if (characters)
        this.client?.({ type: "block", characters, parityError: !characters.subarray(0, -1).every(hasGoodParity) });
      else this.client?.({ type: "characters", count: bytes.length });
    };
  }

  get carrier(): boolean {
    return this.#port.carrier;
  }

  get receiving(): boolean {
    return this.#port.receiving;
  }

  output(characters: Uint8Array): void {
    this.#outputsUnderWay++;
    this.#port.send(characters, { report: true });
  }

  release(): void {
    this.client = undefined;
    if (this.#outputsUnderWay > 0) this.#port.abort();
  }
}
