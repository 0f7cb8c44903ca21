/** Frames as pcapng blocks: one interface for each medium, and times in nanoseconds of virtual time. */
import { concatBytes } from "../kernel/bytes.ts";
import { guarded } from "../kernel/crash.ts";
import type { Ns } from "../kernel/time.ts";
import type { TraceEvent } from "../kernel/trace.ts";
import { VERSION } from "../kernel/version.ts";
import type { WholeFrame } from "../network/assembly.ts";
import type { Capture } from "../network/definition.ts";
import { guestNodes } from "../scenario/guests.ts";
import { contextOf, type Scenario } from "../scenario/scenario.ts";
import { flippedBits } from "./frame-fate.ts";
import { FrameOrder, type Ordered } from "./frame-order.ts";
import { OUTPUT_LINK_TYPE, OutputComments, type Packet } from "./output-comments.ts";
import { traceAssembler } from "./whole-frames.ts";

const BLOCK = { section: 0x0a0d0d0a, interface: 1, packet: 6 } as const;
const OPTION = { comment: 1, name: 2, description: 3, application: 4, resolution: 9 } as const;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const NANOSECONDS = 9;
const LINKTYPE_USER15 = 162;
const MAX_COMMENT_LENGTH = 1000;
const MISHAPS = ["damaged", "collided", "truncated", "dropped", "undriven"] as const;

type Link = Capture & { readonly id: number };

function words(...values: number[]): Buffer {
  const buffer = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) buffer.writeUInt32LE(value, 4 * index);
  return buffer;
}

const padded = (bytes: Uint8Array) => Buffer.concat([bytes], 4 * Math.ceil(bytes.length / 4));

function option(code: number, value: string | Uint8Array): Buffer {
  const bytes = Buffer.from(value);
  return Buffer.concat([words(code + 0x10000 * bytes.length), padded(bytes)]);
}

function block(type: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat([...parts, words(0)]);
  return Buffer.concat([words(type, body.length + 12), body, words(body.length + 12)]);
}

function comment(frame: WholeFrame, remark: string | undefined): string {
  const { from, startNs, pieces } = frame;
  const [first] = pieces;
  const delayed = pieces.find((piece) => piece.delayed)?.delayed;
  const flips = flippedBits(frame);
  const remarks = [
    `from ${from}${first.port ? ` (${first.port})` : ""}`,
    ...MISHAPS.filter((mishap) => pieces.some((piece) => piece[mishap])),
    ...(first.stray ? ["a stray byte"] : []),
    ...(first.break ? [`after a break of ${first.t - first.start} ns`] : []),
    ...(delayed ? [`delayed by ${delayed} ns`] : []),
    ...(first.marked ? [`marked ${first.marked}`] : []),
    `began at ${startNs} ns`,
    ...(pieces.length > 1 ? [`written in ${pieces.length} pieces`] : []),
    ...(flips.length > 0 ? [`flipped bits ${flips.join(" ")}`] : []),
    ...(remark ? [remark] : []),
  ];
  return remarks.join("; ").slice(0, MAX_COMMENT_LENGTH);
}

/** The bytes as sent, stamped when the last bit left. */
function packet(link: Link, frame: WholeFrame): Packet {
  const { trailerBytes = 0 } = link;
  const sent = link.packet?.(frame) ?? concatBytes(link.header?.(frame.pieces[0]) ?? [], frame.bytes);
  if (!(sent instanceof Uint8Array)) throw new TypeError("its packet must be a Uint8Array");
  // A frame too short to hold a trailer and as much again has none to take off.
  const whole = !frame.pieces.some(({ truncated }) => truncated) && sent.length >= 2 * trailerBytes;
  const bytes = whole ? sent.subarray(0, sent.length - trailerBytes) : sent;
  // A greater length on the wire makes Wireshark call a fragment cut short, not malformed.
  const wireLength = whole ? bytes.length : bytes.length + 2;
  return { id: link.id, t: frame.endNs, bytes, wireLength, comments: [comment(frame, link.remark?.(frame))] };
}

function packetBlock({ id, t, bytes, wireLength, comments }: Packet): Buffer {
  return block(
    BLOCK.packet,
    words(id, Math.floor(t / 2 ** 32), t % 2 ** 32, bytes.length, wireLength),
    padded(bytes),
    ...comments.map((text) => option(OPTION.comment, text)),
  );
}

function interfaceBlock(linkType: number, name: string, description: string): Buffer {
  return block(
    BLOCK.interface,
    words(linkType, 0),
    option(OPTION.name, name),
    option(OPTION.description, description),
    option(OPTION.resolution, Uint8Array.of(NANOSECONDS)),
  );
}

export class Pcapng {
  /** Goes before every packet. */
  readonly header: Buffer;
  readonly #interfaces: ReadonlyMap<string, Link>;
  readonly #order: FrameOrder;
  /** Only where there is a program. */
  readonly #output: OutputComments | undefined;
  readonly #module: string | undefined;

  constructor(scenario: Scenario, media: readonly string[]) {
    const { network } = scenario;
    const programs = guestNodes(scenario);
    const links = media.map((medium) => ({
      medium,
      linkType: LINKTYPE_USER15,
      ...network.capture?.(medium, contextOf(scenario)),
    }));
    this.#interfaces = new Map(links.map((link, id) => [link.medium, { ...link, id }]));
    this.#order = new FrameOrder(traceAssembler(scenario));
    this.#output = programs.length > 0 ? new OutputComments(programs, links.length) : undefined;
    this.#module = scenario.module;
    this.header = Buffer.concat([
      // Version 1.0, and a section of unknown length.
      block(
        BLOCK.section,
        words(BYTE_ORDER_MAGIC, 1, 0xffffffff, 0xffffffff),
        option(OPTION.application, `Multidrop ${VERSION}`),
      ),
      ...links.map(({ medium, linkType }) => interfaceBlock(linkType, medium, `${network.name} ${medium}`)),
      ...(this.#output ? [interfaceBlock(OUTPUT_LINK_TYPE, "program output", "Lines that no frame can carry")] : []),
    ]);
  }

  /** The packets that this event has shown to be complete, of what lies at or after `fromNs`. */
  packets(event: TraceEvent, fromNs = 0): Buffer[] {
    return this.#packetsOf(this.#order.event(event), fromNs).map(packetBlock);
  }

  /** For a live capture: a frame that only the silence until now has ended, and whatever has waited for more lines. */
  overdue(nowNs: Ns): Buffer[] {
    return this.#flushed(this.#order.timePassed(nowNs), 0);
  }

  /** What was still open when the trace ended. */
  last(nowNs: Ns, fromNs = 0): Buffer[] {
    return this.#flushed(this.#order.end(nowNs), fromNs);
  }

  #flushed(items: readonly Ordered[], fromNs: Ns): Buffer[] {
    return [...this.#packetsOf(items, fromNs), ...(this.#output?.flush() ?? [])].map(packetBlock);
  }

  #packetsOf(items: readonly Ordered[], fromNs: Ns): Packet[] {
    return items.flatMap((item) => {
      if ("type" in item) return item.type === "note" && item.t >= fromNs ? (this.#output?.note(item) ?? []) : [];
      const made = item.endNs < fromNs ? undefined : this.#packetOf(item);
      return made ? (this.#output?.packet(made) ?? made) : [];
    });
  }

  #packetOf(frame: WholeFrame): Packet | undefined {
    const [{ medium, break: isBreak }] = frame.pieces;
    const link = this.#interfaces.get(medium);
    if (!link || (isBreak && frame.bytes.length === 0)) return undefined;
    return guarded("the capture", frame.endNs, this.#module, () => packet(link, frame));
  }
}
