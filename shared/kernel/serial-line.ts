/** The far side of a guest's serial device: a port on a medium, or the node's own code. */
import { parseFormat } from "./character-format.ts";
import type { LineSettings } from "./guest.ts";
import type { NodeEnv } from "./node.ts";
import type { Peer } from "./peer.ts";
import type { Port } from "./port.ts";
import type { Reception, SendOutcome } from "./step.ts";
import { type Ns, SECOND } from "./time.ts";

export interface SerialLine {
  readonly settings: LineSettings;
  readonly carrier: boolean;
  /** The UART is on the guest's own chip, as firmware's is, and not in an adapter. */
  readonly isOnChip: boolean;
  onReceive?: (reception: Reception) => void;
  onSent?: (outcome: SendOutcome) => void;
  onStartBit?: (dueInNs: Ns) => void;
  watchCarrier(onChange: () => void): void;
  send(bytes: Uint8Array, delayNs: Ns): void;
  durationOf(bytes: Uint8Array, settings: LineSettings): Ns;
  abort(): void;
  /** Absent where the line has no UART, so that the guest's settings have no effect. */
  configure?(settings: LineSettings): void;
  /** This too is absent where the line has no UART. */
  setBreak?(on: boolean): void;
  /** These two are absent where the guest talks to its node's own code. */
  setDriver?(on: boolean): void;
  setEcho?(on: boolean): void;
  /** Turns the receiver on or off. Only firmware does that. */
  setReceiver?(on: boolean, echo: boolean): void;
}

function characterNs({ bitRate, format }: LineSettings): number {
  const { dataBits, parity, stopBits } = parseFormat(format);
  return ((1 + dataBits + Number(parity !== "N") + stopBits) * SECOND) / bitRate;
}

export function lineOfPort(port: Port, isOnChip = false): SerialLine {
  const line: SerialLine = {
    settings: { bitRate: port.bitRate, format: port.format ?? "8N1" },
    isOnChip,
    get carrier() {
      return port.kind === "bus" || port.carrier;
    },
    watchCarrier(onChange) {
      if (port.kind === "bus") return;
      port.onCarrier = onChange;
      port.listen({ carrier: true });
    },
    send: (bytes, delayNs) => port.send(bytes, { delayNs, report: true }),
    durationOf: (bytes, settings) => (port.format ? bytes.length * characterNs(settings) : port.durationOf(bytes)),
    abort: () => port.abort(),
    configure: port.format ? (settings) => port.configure(settings) : undefined,
    setBreak: port.format ? (on) => port.setBreak(on) : undefined,
    setDriver: (on) => port.setDriver(on ? "on" : "off"),
    setEcho: (echo) => port.listen({ echo }),
  };
  port.onReceive = (reception) => line.onReceive?.(reception);
  port.onSent = (outcome) => line.onSent?.(outcome);
  if (port.format) port.listen({ characters: true });
  return line;
}

/** For firmware, whose UART is on its own chip and hears nothing until it is turned on. */
export function lineOfChip(port: Port): SerialLine {
  const line = lineOfPort(port, true);
  line.setReceiver = (on, echo) => port.listen({ addresses: [], characters: on, startBits: true, echo });
  port.onStartBit = (dueInNs) => line.onStartBit?.(dueInNs);
  line.setReceiver(false, false);
  return line;
}

/** For a node that talks to the guest itself, as a BITBUS master does through its FIFO. */
export function lineOfPeer(peer: Peer, bytesPerSecond: number, { after }: Pick<NodeEnv, "after">): SerialLine {
  const durationOf = (bytes: Uint8Array) => (bytes.length * SECOND) / bytesPerSecond;
  const line: SerialLine = {
    settings: { bitRate: 9600, format: "8N1" },
    carrier: true,
    isOnChip: false,
    watchCarrier() {},
    send: (bytes, delayNs) =>
      after(delayNs + durationOf(bytes), () => {
        peer.onBytes?.(bytes);
        line.onSent?.({ status: "sent", characters: bytes.length });
      }),
    durationOf,
    abort() {},
  };
  peer.write = (bytes) => after(0, () => line.onReceive?.({ bytes }));
  return line;
}
