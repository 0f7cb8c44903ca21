/** The NIU's data link and physical layers: its three machines, joined to one another and to the bus. */
import type { Actor } from "xstate";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import type { Port } from "../../../../shared/kernel/port.ts";
import type { Reception } from "../../../../shared/kernel/step.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import { BROADCAST, BUS, highestAddress, type Options, type Timing, timingOf } from "../options.ts";
import { BusDeframer } from "../packets/bus-deframer.ts";
import { ADDRESS_CHARACTERS, type Packet, type PacketFormat } from "../packets/format.ts";
import { FORMAT_1988 } from "../packets/format-1988.ts";
import { FORMAT_IMPROVED } from "../packets/format-improved.ts";
import { contentOf, emitTransportPacket, isMail, type Message } from "../packets/message.ts";
import { llcMachine, type Outcome } from "./llc.ts";
import { macMachine, turnTakingMacMachine } from "./mac.ts";
import { Reassembly } from "./reassembly.ts";
import { receiverMachine } from "./receiver.ts";

export type NiuEnv = NodeEnv<{ readonly address: number }, Options>;

/** The buffer at 2800H for packets that the NIU makes itself (section 5.3.1). */
const OWN_BUFFER_BYTES = 2048;

export interface Outgoing {
  readonly message: Message;
  /** Who wants it sent: the PC, a task with an answer, or the network status task. */
  readonly origin: "pc" | "task" | "status";
  done?(outcome: Outcome): void;
}

export interface LinkUser {
  /** Why a whole message cannot be taken now, if it cannot. */
  refusal(message: Message): string | undefined;
  deliver(message: Message): void;
  overheard(reception: Reception): void;
}

export class Link {
  readonly #env: NiuEnv;
  readonly #user: LinkUser;
  readonly #port: Port;
  readonly #format: PacketFormat;
  readonly #timing: Timing;
  readonly #deframer: BusDeframer;
  readonly #reassembly = new Reassembly();
  readonly #mac: Actor<typeof macMachine | typeof turnTakingMacMachine>;
  readonly #llc: Actor<typeof llcMachine>;
  readonly #receiver: Actor<typeof receiverMachine>;
  /** Messages in the order of sending. The first is the one that is being sent. */
  readonly #outbox: Outgoing[] = [];
  readonly #unfilteredFor = new Set<"input" | "ack">();
  #inHand: Uint8Array = new Uint8Array();
  #driving = false;
  #lastTurnNs: Ns = -Infinity;
  /** Starts at a random number, so that the first message after a power cut is not mistaken for a repeat. */
  #messageNumber: number;
  monitoring = false;

  constructor(env: NiuEnv, user: LinkUser) {
    this.#env = env;
    this.#user = user;
    this.#port = env.port(BUS);
    this.#format = env.options.variant === "1988" ? FORMAT_1988 : FORMAT_IMPROVED;
    this.#timing = timingOf(env.options, this.#port.bitRate);
    this.#deframer = new BusDeframer(this.#format);
    this.#messageNumber = env.random.int(0, 0xffff_ffff);
    this.#mac = this.#startMac();
    this.#llc = this.#startLlc();
    this.#receiver = this.#startReceiver();
    this.#port.onReceive = (reception) => (this.monitoring ? user.overheard(reception) : this.#hear(reception));
    this.#port.onCarrier = (on) => this.#mac.send({ type: on ? "carrier on" : "carrier off" });
    this.#port.onSent = ({ status, characters }) => {
      this.#driving = false;
      if (status !== "sent") env.note("collision", { character: characters });
      this.#mac.send({ type: status === "sent" ? "sent" : "collision" });
    };
  }

  get isSending(): boolean {
    return this.#outbox.length > 0;
  }

  /** The physical layer's mode, by the names of section 4.5. */
  get mode(): string {
    if (this.#driving) return "output";
    const receiver = this.#receiver.getSnapshot().value;
    if (receiver !== "idle") return receiver;
    return this.#mac.getSnapshot().value === "idle" ? "idle" : "ready";
  }

  /** Takes a message to send in its turn, or gives the reason why not. */
  send(outgoing: Outgoing): string | undefined {
    if (this.monitoring) return "the NIU is monitoring the bus";
    if (outgoing.origin === "pc" && this.#outbox.some(({ origin }) => origin === "pc"))
      return "the NIU is still sending the last packet";
    if (outgoing.origin === "task") {
      const own = [...this.#outbox.filter(({ origin }) => origin !== "pc"), outgoing];
      const bytes = own.reduce((sum, { message }) => sum + emitTransportPacket(message).length, 0);
      if (bytes > OWN_BUFFER_BYTES) return "the NIU's packet buffer is full";
    }
    if (this.#outbox.push(outgoing) === 1) this.#offer(outgoing);
    return undefined;
  }

  monitor(on: boolean): void {
    if (on === this.monitoring) return;
    this.monitoring = on;
    this.#env.note("monitoring", { on });
    this.#receiver.send({ type: on ? "monitor" : "resume" });
  }

  #offer({ message, origin }: Outgoing): void {
    const { destination, data } = message;
    const facts = { to: destination, origin, mail: isMail(message), bytes: data.length, content: contentOf(message) };
    this.#env.note("message-offered", facts);
    this.#messageNumber = (this.#messageNumber + 1) >>> 0;
    this.#llc.send({ type: "send", destination, packets: this.#format.packetsOf(message, this.#messageNumber) });
  }

  #conclude(outcome: Outcome): void {
    const finished = this.#outbox.shift();
    const [next] = this.#outbox;
    this.#env.note(`message-${outcome}`, { to: finished?.message.destination });
    if (next) this.#offer(next);
    finished?.done?.(outcome);
  }

  /** While the NIU is sending, its receiver only reads back its own characters, so nothing else is heard. */
  #hear(reception: Reception): void {
    if (this.#driving) return;
    for (const found of this.#deframer.push(reception)) {
      if (found === "ack") {
        this.#llc.send({ type: "ack" });
        continue;
      }
      const packet = this.#format.parse(found);
      this.#receiver.send({ type: "address" });
      this.#receiver.send(packet ? { type: "packet", packet } : { type: "malformed" });
    }
    if (this.#deframer.midPacket) this.#receiver.send({ type: "address" });
  }

  #unfilter(purpose: "input" | "ack", wanted: boolean): void {
    if (wanted) this.#unfilteredFor.add(purpose);
    else this.#unfilteredFor.delete(purpose);
    this.#port.listen({ addresses: this.#unfilteredFor.size > 0 ? "all" : [this.#env.settings.address, BROADCAST] });
  }

  #accept(packet: Packet): void {
    const message = this.#reassembly.preview(packet);
    this.#reassembly.take(packet);
    if (typeof message === "string") return;
    const { source, syndrome } = packet;
    this.#env.note("message-accepted", { source, mail: isMail(message), content: contentOf(message), syndrome });
    this.#user.deliver(message);
  }

  #startMac() {
    const env = this.#env;
    const { backoffUnitNs, ackTimeoutNs } = this.#timing;
    const roundGapNs = (highestAddress(env.options) + 2) * backoffUnitNs;
    return env.start(env.options.variant === "1988" ? macMachine : turnTakingMacMachine, {
      backoffNs: env.settings.address * backoffUnitNs,
      roundGapNs,
      isBusy: () => this.#port.carrier,
      hadRecentTurn: () => env.now() - this.#lastTurnNs < 2 * (ackTimeoutNs + roundGapNs),
      watchCarrier: (carrier) => this.#port.listen({ carrier }),
      drive: () => {
        this.#driving = true;
        this.#deframer.reset();
        this.#port.send(this.#inHand, { marked: ADDRESS_CHARACTERS, readBack: true });
      },
      finished: () => {
        this.#lastTurnNs = env.now();
        this.#llc.send({ type: "transmitted" });
      },
    });
  }

  #startLlc() {
    return this.#env.start(llcMachine, {
      ackTimeoutNs: this.#timing.ackTimeoutNs,
      transmit: (bytes) => {
        this.#inHand = bytes;
        this.#mac.send({ type: "transmit" });
      },
      expectAck: (expected) => this.#format.bareAck && this.#unfilter("ack", expected),
      retrying: (attempt) => this.#env.note("retry", { to: this.#outbox[0]?.message.destination, attempt }),
      conclude: (outcome) => this.#conclude(outcome),
    });
  }

  #startReceiver() {
    const ackOptions = { delayNs: this.#timing.turnaroundNs, marked: this.#format.bareAck ? 0 : ADDRESS_CHARACTERS };
    return this.#env.start(receiverMachine, {
      address: this.#env.settings.address,
      silenceNs: this.#timing.carrierHoldNs,
      isArriving: () => this.#port.receiving,
      hearEverything: (wanted) => this.#unfilter("input", wanted),
      abandon: () => this.#deframer.reset(),
      isRepeat: (packet) => this.#reassembly.isRepeat(packet),
      refusal: (packet) => {
        const message = this.#reassembly.preview(packet);
        if (typeof message !== "string") return this.#user.refusal(message);
        return message === "part" ? undefined : message;
      },
      acknowledge: (packet) => this.#port.send(this.#format.acknowledgementOf(packet), ackOptions),
      accept: (packet) => this.#accept(packet),
      passAck: (packet) => this.#llc.send({ type: "ack", packet }),
      discarded: (reason) => this.#env.note("packet-discarded", { reason }),
    });
  }
}
