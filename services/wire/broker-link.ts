/**
 * Reaches each node in a process of its own. One step is in flight at a time, and it is resent until it is answered. A
 * node's silence counts against it only while the broker is seen to work. So an outage of the broker, or a pause of
 * this process, stops the clock but loses no node.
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
import { ProgramRefusal, UnreachableError } from "../../shared/kernel/errors.ts";
import { answerProblem } from "../../shared/kernel/lookahead.ts";
import { NodeCrash } from "../../shared/kernel/node-host.ts";
import type { Lookahead, NodeLink, Step, StepAnswer } from "../../shared/kernel/step.ts";
import { VERSION } from "../../shared/kernel/version.ts";
import type { Waits } from "../../shared/lab/live-link.ts";
import type { Log } from "../../shared/process/log.ts";
import { Wakeup } from "../../shared/process/wakeup.ts";
import { hasGuest } from "../../shared/scenario/guests.ts";
import { type Scenario, wiringFingerprint } from "../../shared/scenario/scenario.ts";
import { NodeLease } from "./node-lease.ts";
import { RoundTrips } from "./round-trips.ts";

const TICK_MS = 100;

/** A tick counts as at most this much silence, since a longer gap is this process's delay or the broker's. */
const LONGEST_TICK_MS = 300;
const PROBE_LIMIT_MS = 1000;
const FIRST_RESEND_MS = 200;
const LONGEST_RESEND_MS = 1600;

/** After an outage or a restart, nodes need time to find the broker again. */
const GRACE_MS = 5000;

/** A node sends no heartbeat while its guest takes a turn, and a large program takes seconds to start. */
const GUEST_SILENCE_MS = 10_000;

interface InFlight {
  readonly step: Step;
  readonly lookahead: Lookahead | undefined;
  readonly resolve: (answer: StepAnswer | undefined) => void;
  readonly reject: (error: Error) => void;
  /** When the step was first sent, or first resent after an outage of the broker. Its round trip counts from then. */
  timedFromMs: number | undefined;
  sentAtMs: number;
  resendMs: number;
}

export interface BrokerLinkOptions {
  readonly log: Log;
  /** A node whose code throws ends the run, instead of counting as a violation and a lost process. */
  readonly strict?: boolean;
  /** False if the caller watches the node processes itself, so that silence alone loses none. */
  readonly detectFailures?: boolean;
}

export class BrokerLink implements NodeLink {
  readonly remote = true;
  /** Called when a node has come or gone, or the broker has. */
  onChange: () => void = () => {};
  crash: string | undefined;
  readonly #broker: Broker;
  readonly #inModule: boolean;
  readonly #subjects: Subjects;
  readonly #options: BrokerLinkOptions;
  readonly #wiring: string;
  readonly #leases: ReadonlyMap<string, NodeLease>;
  readonly #unsubscribes: (() => void)[];
  readonly #roundTrips = new RoundTrips();
  readonly #tick = new Wakeup();
  #inFlight: InFlight | undefined;
  #brokerAnswers = true;
  #started = false;
  #closed = false;

  constructor(scenario: Scenario, broker: Broker, options: BrokerLinkOptions) {
    this.#broker = broker;
    this.#inModule = scenario.module !== undefined;
    this.#subjects = subjectsOf(scenario.network.name);
    this.#options = options;
    this.#wiring = wiringFingerprint(scenario);
    this.#leases = new Map(
      scenario.nodes.map((node) => [node.name, new NodeLease(hasGuest(node) ? GUEST_SILENCE_MS : undefined)]),
    );
    this.#unsubscribes = [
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
    return [...this.#leases].filter(([, nodeLease]) => !nodeLease.id).map(([node]) => node);
  }

  /** What keeps the clock from moving, if anything does. */
  get blockedBy(): string | undefined {
    return this.#brokerAnswers && this.#broker.connected ? undefined : this.#broker.outage;
  }

  get waits(): Waits | undefined {
    return this.#roundTrips.waits(performance.now());
  }

  roundTripMs(node: string): number | undefined {
    return this.#roundTrips.meanMs(node);
  }

  failureOf(node: string): string | undefined {
    return this.#leases.get(node)?.failure;
  }

  /** From here on, a node that stays away counts as lost. */
  start(): void {
    this.#started = true;
    for (const nodeLease of this.#leases.values()) {
      nodeLease.lost = false;
      if (!nodeLease.id) nodeLease.extendGrace(GRACE_MS);
    }
  }

  /**
   * Given the nodes that the run counts as absent, maps each newly lost node to `true` and each that is back to
   * `false`.
   */
  changes(absent: readonly string[]): Map<string, boolean> {
    const changes = new Map<string, boolean>();
    for (const [node, nodeLease] of this.#leases) {
      if (!absent.includes(node)) {
        if (nodeLease.lost) changes.set(node, true);
      } else if (nodeLease.id) {
        nodeLease.lost = false;
        changes.set(node, false);
      }
    }
    return changes;
  }

  step(step: Step, lookahead?: Lookahead): Promise<StepAnswer | undefined> {
    this.crash = undefined;
    return new Promise((resolve, reject) => {
      const timing = { timedFromMs: undefined, sentAtMs: 0, resendMs: FIRST_RESEND_MS };
      this.#inFlight = { step, lookahead, resolve, reject, ...timing };
      this.#send();
    });
  }

  /** From now on, every step is answered as if its node had been lost. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    for (const end of this.#unsubscribes) end();
    this.#tick.notify();
    this.#send();
  }

  #send(): void {
    const flight = this.#inFlight;
    if (!flight) return;
    const { node, number, t, sense, input } = flight.step;
    const nodeLease = required(this.#leases.get(node), "a lease");
    if (nodeLease.lost || this.#closed) {
      this.#inFlight = undefined;
      flight.resolve(undefined);
    } else if (nodeLease.id) {
      flight.sentAtMs = performance.now();
      flight.timedFromMs ??= flight.sentAtMs;
      const message: StepMessage = { lease: nodeLease.id, number, t, sense, input, lull: flight.lookahead };
      this.#broker.publish(this.#subjects.node(node, "step"), message);
    }
  }

  #reply(subject: string, { lease, number, outputs, wakeAt, ahead, crash, cause }: ReplyMessage): void {
    const flight = this.#inFlight;
    if (flight?.step.number !== number || subject !== this.#subjects.node(flight.step.node, "reply")) return;
    const { node } = flight.step;
    const nodeLease = this.#leases.get(node);
    if (nodeLease?.id !== lease) return;
    const answer = { outputs, wakeAt, ahead };
    const problem = answerProblem(answer, flight.step, flight.lookahead);
    if (problem) {
      this.#broker.dropped(subject, problem);
      return;
    }
    nodeLease.heard();
    if (flight.timedFromMs) this.#roundTrips.add(node, flight.step.t, flight.timedFromMs, performance.now());
    this.#inFlight = undefined;
    if (crash === undefined) {
      flight.resolve(answer);
    } else if (this.#options.strict) {
      const Failure = cause && { program: ProgramRefusal, environment: UnreachableError }[cause];
      flight.reject(Failure ? new Failure(crash) : new NodeCrash(crash, this.#inModule));
    } else {
      this.#options.log.error({ node }, crash);
      this.crash = crash;
      nodeLease.revoke(crash);
      flight.resolve(undefined);
    }
  }

  #hello(node: string, hello: Hello): void {
    const nodeLease = this.#leases.get(node);
    const lease = nodeLease?.id;
    const reason = this.#reasonToRefuse(node, hello);
    // A strict run must match one in a single process, where no program is started again.
    const heeded = this.#options.strict ? { ...hello, retry: false } : hello;
    const verdict = reason ? { type: "refused", instance: hello.instance, reason } : nodeLease?.hello(heeded);
    if (verdict && !hello.leaving) {
      if ("reason" in verdict) this.#options.log.warn({ node }, `refused a process: ${verdict.reason}`);
      this.#broker.publish(this.#subjects.node(node, "verdict"), verdict);
    }
    if (nodeLease?.id !== lease) this.#changed(node, nodeLease?.id ? "is here" : "has left");
  }

  #reasonToRefuse(node: string, { version, scenario }: Hello): string | undefined {
    if (version !== VERSION) return `it is version ${version} and the wire service is ${VERSION}`;
    if (scenario !== this.#wiring || !this.#leases.has(node)) return "it was started with another scenario";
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
        if (this.#inFlight) this.#inFlight.timedFromMs = undefined;
        for (const nodeLease of this.#leases.values()) nodeLease.extendGrace(GRACE_MS);
      } else if (!this.#closed) {
        this.#countSilence(elapsedMs);
        this.#resend();
      }
      if (answers !== this.#brokerAnswers) this.onChange();
      this.#brokerAnswers = answers;
    }
  }

  #countSilence(elapsedMs: number): void {
    for (const [node, nodeLease] of this.#options.detectFailures === false ? [] : this.#leases) {
      const wasHere = nodeLease.id !== undefined;
      if (nodeLease.countSilence(elapsedMs) && (wasHere || this.#started)) this.#changed(node, "has gone silent");
    }
  }

  #resend(): void {
    const flight = this.#inFlight;
    if (!flight || performance.now() - flight.sentAtMs < flight.resendMs) return;
    flight.resendMs = Math.min(2 * flight.resendMs, LONGEST_RESEND_MS);
    this.#send();
  }
}
