/** Frames as pcapng blocks: one interface for each medium, and times in nanoseconds of virtual time. */
import { concatBytes, fromHex } from "../kernel/bytes.ts";
import type { FrameEvent } from "../kernel/trace.ts";
import { VERSION } from "../kernel/version.ts";
import type { Capture } from "../network/definition.ts";
import { contextOf, type Scenario } from "../scenario/scenario.ts";

const BLOCK = { section: 0x0a0d0d0a, interface: 1, packet: 6 } as const;
const OPTION = { comment: 1, name: 2, description: 3, application: 4, resolution: 9 } as const;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const NANOSECONDS = 9;
const LINKTYPE_USER15 = 162;
const MAX_COMMENT_LENGTH = 1000;
const MISHAPS = ["damaged", "collided", "truncated", "dropped"] as const;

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

function comment(frame: FrameEvent): string {
  const remarks = [
    `from ${frame.from}${frame.port ? ` (${frame.port})` : ""}`,
    ...MISHAPS.filter((mishap) => frame[mishap]),
    ...(frame.stray ? ["a stray byte"] : []),
    ...(frame.delayed ? [`delayed by ${frame.delayed} ns`] : []),
    ...(frame.marked ? [`marked ${frame.marked}`] : []),
    `began at ${frame.start} ns`,
    ...(frame.flips ? [`flipped bits ${frame.flips.join(" ")}`] : []),
  ];
  return remarks.join("; ").slice(0, MAX_COMMENT_LENGTH);
}

export class Pcapng {
  /** Goes before every packet. */
  readonly header: Buffer;
  readonly #interfaces: ReadonlyMap<string, Capture & { readonly id: number }>;

  constructor(scenario: Scenario, media: readonly string[]) {
    const { network } = scenario;
    const links = media.map((medium) => ({
      medium,
      linkType: LINKTYPE_USER15,
      ...network.capture?.(medium, contextOf(scenario)),
    }));
    this.#interfaces = new Map(links.map((link, id) => [link.medium, { ...link, id }]));
    this.header = Buffer.concat([
      // Version 1.0, and a section of unknown length.
      block(
        BLOCK.section,
        words(BYTE_ORDER_MAGIC, 1, 0xffffffff, 0xffffffff),
        option(OPTION.application, `Multidrop ${VERSION}`),
      ),
      ...links.map(({ medium, linkType }) =>
        block(
          BLOCK.interface,
          words(linkType, 0),
          option(OPTION.name, medium),
          option(OPTION.description, `${network.name} ${medium}`),
          option(OPTION.resolution, Uint8Array.of(NANOSECONDS)),
        ),
      ),
    ]);
  }

  /** The bytes as sent, stamped when the last bit left. Nothing for a frame on another medium. */
  packet(frame: FrameEvent): Buffer | undefined {
    const link = this.#interfaces.get(frame.medium);
    if (!link) return undefined;
    const { trailerBytes = 0 } = link;
    const sent = concatBytes(link.header?.(frame) ?? [], fromHex(frame.bytes));
    // A frame too short to hold a trailer and as much again has none to take off.
    const whole = !frame.truncated && sent.length >= 2 * trailerBytes;
    const bytes = whole ? sent.subarray(0, sent.length - trailerBytes) : sent;
    // A greater length on the wire makes Wireshark call a fragment cut short, not malformed.
    const wireLength = whole ? bytes.length : bytes.length + 2;
    const time = [Math.floor(frame.t / 2 ** 32), frame.t % 2 ** 32];
    return block(
      BLOCK.packet,
      words(link.id, ...time, bytes.length, wireLength),
      padded(bytes),
      option(OPTION.comment, comment(frame)),
    );
  }
}
