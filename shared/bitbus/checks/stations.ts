import type { FrameEvent } from "../../kernel/trace.ts";
import type { RunContext } from "../../network/definition.ts";
import { ratesAgree, SLAVE_PORT } from "../bus.ts";
import type { FirmwareOptions } from "../settings.ts";

export const LINK_WEAKNESSES = {
  "shared-address": "Two slaves jumpered to one address take each other's frames for the master's",
  "own-echo": "A frame carries the slave's address in both directions, so a slave that hears itself answers itself",
  "undetected-error": "About one damaged frame in 65,536 passes the 16-bit FCS",
  "forged-frame": "A frame does not say who sent it, so an injected one with a good FCS is obeyed",
};

export interface Station {
  readonly node: string;
  readonly medium: string;
  readonly address: number;
  readonly master: string | undefined;
  /** Nothing in its settings keeps it from talking to its master. */
  readonly sound: boolean;
}

/** The slaves of a network, as the checks look them up. */
export class Stations {
  readonly #byNode = new Map<string, Station>();
  readonly #byAddress = new Map<string, Station[][]>();

  constructor({ media, nodes, options }: RunContext<FirmwareOptions>) {
    const settingsOf = new Map(nodes.map(({ name, settings }) => [name, settings]));
    for (const [medium, { taps, bitRate }] of Object.entries(media)) {
      const slaves = taps.filter(({ port }) => port === SLAVE_PORT);
      const { node: master, bitRate: masterRate = bitRate } = taps.find(({ port }) => port !== SLAVE_PORT) ?? {};
      const addresses = slaves.map(({ node }) => Number(settingsOf.get(node)?.address));
      const byAddress: Station[][] = [];
      for (const [index, { node, bitRate: ownRate = bitRate }] of slaves.entries()) {
        const address = addresses[index] ?? 0;
        const sharesAddress = addresses.indexOf(address) !== addresses.lastIndexOf(address);
        const works = !settingsOf.get(node)?.failTest && options.turnaround < options.replyTimeout;
        const sound = works && !sharesAddress && ratesAgree(bitRate, ownRate, masterRate);
        const station = { node, medium, address, master, sound };
        this.#byNode.set(node, station);
        byAddress[address] = [...(byAddress[address] ?? []), station];
      }
      this.#byAddress.set(medium, byAddress);
    }
  }

  named(node: string): Station | undefined {
    return this.#byNode.get(node);
  }

  at(medium: string, address: number): readonly Station[] {
    return this.#byAddress.get(medium)?.[address] ?? [];
  }

  /** A board with two controllers is a slave on one bus only. */
  senderOf(frame: FrameEvent): Station | undefined {
    const station = this.#byNode.get(frame.from);
    return station?.medium === frame.medium ? station : undefined;
  }
}

/** The value of a lower-case hex digit, from its character code. */
const digit = (code: number) => (code <= 0x39 ? code - 0x30 : code - 0x57);

/** One byte of a traced frame; `NaN` past its end. */
export const byteOf = ({ bytes }: FrameEvent, index: number) =>
  16 * digit(bytes.charCodeAt(2 * index)) + digit(bytes.charCodeAt(2 * index + 1));
