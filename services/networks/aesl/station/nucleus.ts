/**
 * A station's iRMX objects: segments, and the mailboxes that each carry one answer. Both are counted
 * and bounded. The report does not say what becomes of an object whose job in the master is cut off;
 * here every object that the master holds is on a lease, which each use renews (ours).
 */
import type { Timer } from "../../../../shared/kernel/event-queue.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import { type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import { NIL, RESULT } from "../protocol.ts";
import type { Processor } from "./processor.ts";

const LEASE_NS: Ns = 10 * SECOND;

/** A segment and a mailbox for each job that the master can run, and some for the station's own tasks. */
const MAX_OBJECTS = 80;
const LAST_TOKEN = 0xffff;

export interface Segment {
  readonly kind: "segment";
  readonly token: number;
  readonly bytes: Uint8Array;
}

export interface AnswerMailbox {
  readonly kind: "mailbox";
  readonly token: number;
  held?: Segment;
  onDelivery?: () => void;
}

type RmxObject = Segment | AnswerMailbox;

export class Nucleus {
  readonly #env: Pick<NodeEnv, "note">;
  readonly #processor: Processor;
  readonly #objects = new Map<number, RmxObject>();
  readonly #leases = new Map<RmxObject, Timer>();
  #freeBytes: number;
  #lastToken: number;

  /** Tokens start anywhere, so that one from before a power cut is unlikely to name a new object. */
  constructor(env: Pick<NodeEnv, "note" | "random">, processor: Processor, poolBytes: number) {
    this.#env = env;
    this.#processor = processor;
    this.#freeBytes = poolBytes;
    this.#lastToken = env.random.int(NIL, LAST_TOKEN);
  }

  get counts(): { segments: number; mailboxes: number } {
    const segments = [...this.#objects.values()].filter(({ kind }) => kind === "segment").length;
    return { segments, mailboxes: this.#objects.size - segments };
  }

  /** A number is the status of a failure. */
  createSegment(contents: Uint8Array): Segment | number {
    if (this.#objects.size >= MAX_OBJECTS) return RESULT.E_LIMIT;
    if (contents.length > this.#freeBytes) return RESULT.E_MEM;
    this.#freeBytes -= contents.length;
    return this.#add({ kind: "segment", token: this.#newToken(), bytes: contents });
  }

  createMailbox(): AnswerMailbox | undefined {
    if (this.#objects.size >= MAX_OBJECTS) return undefined;
    return this.#add<AnswerMailbox>({ kind: "mailbox", token: this.#newToken() });
  }

  exists(object: RmxObject): boolean {
    return this.#objects.get(object.token) === object;
  }

  /** Deleting a mailbox also deletes the segment in it. */
  delete(object: RmxObject, reclaimed?: true): void {
    if (!this.exists(object)) return;
    this.takeBack(object);
    this.#objects.delete(object.token);
    this.#env.note("object-deleted", { token: object.token, reclaimed });
    if (object.kind === "segment") this.#freeBytes += object.bytes.length;
    else if (object.held) this.delete(object.held);
  }

  /** False, and the segment is deleted, if the mailbox has gone or is full. */
  deliver(mailbox: AnswerMailbox | undefined, segment: Segment): boolean {
    if (!mailbox || !this.exists(mailbox) || mailbox.held) {
      this.delete(segment);
      return false;
    }
    mailbox.held = segment;
    mailbox.onDelivery?.();
    return true;
  }

  /** Hands an object to the master, and gives its token. */
  lend(object: RmxObject): number {
    this.#leases.get(object)?.cancel();
    this.#leases.set(
      object,
      this.#processor.after(LEASE_NS, () => this.delete(object, true)),
    );
    return object.token;
  }

  takeBack(object: RmxObject): void {
    this.#leases.get(object)?.cancel();
    this.#leases.delete(object);
  }

  /** The master may name only what it has been lent. Naming it renews the lease. */
  lent<Kind extends RmxObject["kind"]>(kind: Kind, token: number): Extract<RmxObject, { kind: Kind }> | undefined {
    const object = this.#objects.get(token);
    if (object?.kind !== kind || !this.#leases.has(object)) return undefined;
    this.lend(object);
    return object as Extract<RmxObject, { kind: Kind }>;
  }

  /** A mailbox at which a requestor task waits. It stays that task's, so it has no lease. */
  awaited(token: number): AnswerMailbox | undefined {
    const object = this.#objects.get(token);
    return object?.kind === "mailbox" && object.onDelivery ? object : undefined;
  }

  #newToken(): number {
    do this.#lastToken = (this.#lastToken % LAST_TOKEN) + 1;
    while (this.#objects.has(this.#lastToken));
    return this.#lastToken;
  }

  #add<Created extends RmxObject>(object: Created): Created {
    this.#objects.set(object.token, object);
    this.#env.note("object-created", { token: object.token, kind: object.kind });
    return object;
  }
}
