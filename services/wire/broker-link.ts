/**
 * Reaches each node in a process of its own. One step is in flight at a time, and it is resent
 * until answered. A node is taken for dead only by silence while the broker is seen to work, so an
 * outage of the broker, or a pause of this process, holds the clock and kills no one.
 */
import type { Broker } from "../../shared/broker/connection.ts";
import {
  type Hello,
  helloMessage,
  type ReplyMessage,
  replyMessage,
  type StepMessage,
} from "../../shared/broker/messages.ts";
import { namesIn, type Subjects, subjectsOf } from "../../shared/broker/subjects.ts";
import { required } from "../../shared/kernel/assert.ts";
import { flawIn } from "../../shared/kernel/lull.ts";
import { NodeCrash } from "../../shared/kernel/node-host.ts";
import type { Lull, NodeLink, Step, StepAnswer } from "../../shared/kernel/step.ts";
import { VERSION } from "../../shared/kernel/version.ts";
import { Doorbell } from "../../shared/process/doorbell.ts";
import type { Log } from "../../shared/process/log.ts";
import { type Scenario, wiringFingerprint } from "../../shared/scenario/scenario.ts";
import { Seat } from "./seat.ts";

const TICK_MS = 100;

/** A longer gap between two ticks is this process's own delay, or the broker's. */
const LONGEST_TICK_MS = 300;
const PROBE_LIMIT_MS = 1000;
const FIRST_RESEND_MS = 200;
const LONGEST_RESEND_MS = 1600;

/** After an outage or a restart, nodes need time to find the broker again. */
const GRACE_MS = 5000;

interface NodeSubjects {
  readonly step: string;
  readonly reply: string;
}

interface InFlight {
  readonly step: Step;
  readonly lull: Lull | undefined;
  readonly subjects: NodeSubjects;
  readonly resolve: (answer: StepAnswer | undefined) => void;
  readonly reject: (error: Error) => void;
  sentAtMs: number;
  resendMs: number;
}

export interface BrokerLinkOptions {
  readonly log: Log;
  /** A node whose code throws ends the run, instead of counting as a lost process. */
  readonly strict?: boolean;
  /** False to wait for a silent node for ever, when its process is watched by other means. */
  readonly mortal?: boolean;
}

export class BrokerLink implements NodeLink {
  readonly distant = true;
  /** Called when a node has come or gone, or the broker has. */
  onChange: () => void = () => {};
  readonly #broker: Broker;
  readonly #subjects: Subjects;
  readonly #options: BrokerLinkOptions;
  readonly #wiring: string;
  readonly #seats: ReadonlyMap<string, Seat>;
  readonly #nodeSubjects: ReadonlyMap<string, NodeSubjects>;
  readonly #endings: (() => void)[];
  readonly #tick = new Doorbell();
  #inFlight: InFlight | undefined;
  #brokerAnswers = true;
  #started = false;
  #closed = false;

  constructor(scenario: Scenario, broker: Broker, options: BrokerLinkOptions) {
    this.#broker = broker;
    this.#subjects = subjectsOf(scenario.network.name);
    this.#options = options;
    this.#wiring = wiringFingerprint(scenario);
    this.#seats = new Map(scenario.nodes.map(({ name }) => [name, new Seat()]));
    this.#nodeSubjects = new Map(
      scenario.nodes.map(({ name }) => [
        name,
        { step: this.#subjects.node(name, "step"), reply: this.#subjects.node(name, "reply") },
      ]),
    );
    this.#endings = [
      broker.subscribe(this.#subjects.node("*", "hello"), helloMessage, (hello, { subject }) =>
        this.#hello(namesIn(subject).name, hello),
      ),
      broker.subscribe(this.#subjects.node("*", "reply"), replyMessage, (reply, { subject }) =>
        this.#reply(subject, reply),
      ),
    ];
    void this.#watch();
  }

  /** Nodes for which no process is ready. */
  get missing(): string[] {
    return [...this.#seats].filter(([, seat]) => !seat.lease).map(([node]) => node);
  }

  /** What holds the clock, if anything does. */
  get obstacle(): string | undefined {
    return this.#brokerAnswers && this.#broker.connected ? undefined : `the broker at ${this.#broker.address}`;
  }

  /** From here on, a node that stays away counts as lost. */
  start(): void {
    this.#started = true;
    for (const seat of this.#seats.values()) {
      seat.lost = false;
      if (!seat.lease) seat.allow(GRACE_MS);
    }
  }

  /** The nodes that the run must now take for lost (`true`) or returned, given those it has absent. */
  changes(absent: readonly string[]): Map<string, boolean> {
    const changes = new Map<string, boolean>();
    for (const [node, seat] of this.#seats) {
      if (!absent.includes(node)) {
        if (seat.lost) changes.set(node, true);
      } else if (seat.lease) {
        seat.lost = false;
        changes.set(node, false);
      }
    }
    return changes;
  }

  step(step: Step, lull?: Lull): Promise<StepAnswer | undefined> {
    return new Promise((resolve, reject) => {
      const subjects = required(this.#nodeSubjects.get(step.node), "a node");
      this.#inFlight = { step, lull, subjects, resolve, reject, sentAtMs: 0, resendMs: FIRST_RESEND_MS };
      this.#send();
    });
  }

  /** Every step from now on finds its node gone. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    for (const end of this.#endings) end();
    this.#tick.ring();
    this.#send();
  }

  #send(): void {
    const flight = this.#inFlight;
    if (!flight) return;
    const { node, number, t, sense, input } = flight.step;
    const seat = required(this.#seats.get(node), "a seat");
    if (seat.lost || this.#closed) {
      this.#inFlight = undefined;
      flight.resolve(undefined);
    } else if (seat.lease) {
      flight.sentAtMs = performance.now();
      const message: StepMessage = { lease: seat.lease, number, t, sense, input, lull: flight.lull };
      this.#broker.publish(flight.subjects.step, message);
    }
  }

  #reply(subject: string, { lease, number, outputs, wakeAt, ahead, crash }: ReplyMessage): void {
    const flight = this.#inFlight;
    if (flight?.subjects.reply !== subject || flight.step.number !== number) return;
    const { node } = flight.step;
    const seat = this.#seats.get(node);
    if (seat?.lease !== lease) return;
    const answer = { outputs, wakeAt, ahead };
    const flaw = flawIn(answer, flight.step, flight.lull);
    if (flaw) {
      this.#broker.dropped(subject, flaw);
      return;
    }
    seat.heard();
    this.#inFlight = undefined;
    if (crash === undefined) {
      flight.resolve(answer);
    } else if (this.#options.strict) {
      flight.reject(new NodeCrash(crash));
    } else {
      this.#options.log.error({ node }, crash);
      seat.vacate();
      flight.resolve(undefined);
    }
  }

  #hello(node: string, hello: Hello): void {
    const seat = this.#seats.get(node);
    const lease = seat?.lease;
    const reason = this.#objection(node, hello);
    const verdict = reason ? { type: "refused", instance: hello.instance, reason } : seat?.hello(hello);
    if (verdict && !hello.leaving) {
      if ("reason" in verdict) this.#options.log.warn({ node }, `refused a process: ${verdict.reason}`);
      this.#broker.publish(this.#subjects.node(node, "verdict"), verdict);
    }
    if (seat?.lease !== lease) this.#changed(node, seat?.lease ? "is here" : "has left");
  }

  #objection(node: string, { version, scenario }: Hello): string | undefined {
    if (version !== VERSION) return `it is version ${version} and the wire service is ${VERSION}`;
    if (scenario !== this.#wiring || !this.#seats.has(node)) return "it was started with another scenario";
    return undefined;
  }

  #changed(node: string, how: string): void {
    this.#options.log.info({ node }, `node ${node} ${how}`);
    if (this.#inFlight?.step.node === node) this.#send();
    this.onChange();
  }

  async #watch(): Promise<void> {
    let reconnections = this.#broker.reconnections;
    for (let lastMs = performance.now(); !this.#closed; await this.#tick.wait(TICK_MS)) {
      const answers = await this.#broker.answers(PROBE_LIMIT_MS);
      const elapsedMs = Math.min(performance.now() - lastMs, LONGEST_TICK_MS);
      lastMs = performance.now();
      if (!answers || reconnections !== this.#broker.reconnections) {
        reconnections = this.#broker.reconnections;
        for (const seat of this.#seats.values()) seat.allow(GRACE_MS);
      } else if (!this.#closed) {
        this.#countSilence(elapsedMs);
        this.#resend();
      }
      if (answers !== this.#brokerAnswers) this.onChange();
      this.#brokerAnswers = answers;
    }
  }

  #countSilence(elapsedMs: number): void {
    for (const [node, seat] of this.#options.mortal === false ? [] : this.#seats) {
      const wasHere = seat.lease !== undefined;
      if (seat.passed(elapsedMs) && (wasHere || this.#started)) this.#changed(node, "has gone silent");
    }
  }

  #resend(): void {
    const flight = this.#inFlight;
    if (!flight || performance.now() - flight.sentAtMs < flight.resendMs) return;
    flight.resendMs = Math.min(2 * flight.resendMs, LONGEST_RESEND_MS);
    this.#send();
  }
}
