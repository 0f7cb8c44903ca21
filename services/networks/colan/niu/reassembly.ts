import type { Packet } from "../packets/format.ts";
import { type Message, parseBody } from "../packets/message.ts";

interface Progress {
  readonly message: number;
  readonly nextIndex: number;
  readonly text: string;
}

/**
 * Joins packets into messages. A sender has one message under way at a time, so one entry a source
 * is enough. A 1988 packet has no sequence: it is a whole message, and always a new one.
 */
export class Reassembly {
  readonly #bySource = new Map<number, Progress>();

  isRepeat({ source, sequence }: Packet): boolean {
    const progress = this.#bySource.get(source);
    return !!sequence && progress?.message === sequence.message && sequence.index < progress.nextIndex;
  }

  /** What taking the packet would give: a whole message, a part of one, or nothing that can be used. */
  preview(packet: Packet): Message | "part" | "out of sequence" | "malformed" {
    const text = this.#joined(packet);
    if (text === undefined) return "out of sequence";
    if (packet.sequence?.last === false) return "part";
    const body = parseBody(text);
    return body ? { destination: packet.destination, source: packet.source, ...body } : "malformed";
  }

  take(packet: Packet): void {
    const { source, sequence } = packet;
    if (!sequence) return;
    const text = sequence.last ? "" : (this.#joined(packet) ?? "");
    this.#bySource.set(source, { message: sequence.message, nextIndex: sequence.index + 1, text });
  }

  #joined({ source, sequence, payload }: Packet): string | undefined {
    if (!sequence || sequence.index === 0) return payload;
    const progress = this.#bySource.get(source);
    const follows = progress?.message === sequence.message && progress.nextIndex === sequence.index;
    return follows ? progress.text + payload : undefined;
  }
}
