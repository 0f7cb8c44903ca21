import { randomUUID } from "node:crypto";
import type { Broker } from "../../shared/broker/connection.ts";
import { decodeJson, encodeJson } from "../../shared/broker/json.ts";
import {
  type Hello,
  type ReplyMessage,
  replyMessage,
  type StepMessage,
  stepMessage,
  type Verdict,
  verdictMessage,
} from "../../shared/broker/messages.ts";
import { type Subjects, subjectsOf } from "../../shared/broker/subjects.ts";
import { Crash } from "../../shared/kernel/crash.ts";
import { InputError, messageOf, ProgramRefusal, UnreachableError } from "../../shared/kernel/errors.ts";
import { wakeAhead } from "../../shared/kernel/lookahead.ts";
import type { NodeHost } from "../../shared/kernel/node-host.ts";
import type { Step, StepReply } from "../../shared/kernel/step.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import { VERSION } from "../../shared/kernel/version.ts";
import { ExitWatch } from "../../shared/lab/exit-watch.ts";
import type { Log } from "../../shared/process/log.ts";
import { whenAborted } from "../../shared/process/stop-signal.ts";
import { hostOf } from "../../shared/scenario/occupants.ts";
import { type Scenario, wiringFingerprint } from "../../shared/scenario/scenario.ts";
import type { ScenarioNode } from "../../shared/scenario/scenario-node.ts";
import { NodeHealth } from "./node-health.ts";

const HEARTBEAT_MS = 400;

/** An unchanged state is repeated for observers that came late. */
const BEATS_BETWEEN_REPEATS = 10;

/** A failure's text is cut to this length, since every heartbeat and every status repeats it. */
const MAX_FAILURE_LENGTH = 1000;

/**
 * Throws if a reply is not valid. The wire service drops such a reply and sends the step again, so we check only then.
 */
function requireReadable(reply: Uint8Array): void {
  const [issue] = replyMessage.safeParse(decodeJson(reply)).error?.issues ?? [];
  if (issue) throw new Error(`${issue.path.join(".")}: ${issue.message}`);
}

/** Hosts one node for whichever wire service admits it. It keeps nothing that is worth saving. */
export class NodeService {
  readonly #broker: Broker;
  readonly #subjects: Subjects;
  readonly #name: string;
  readonly #replySubject: string;
  readonly #host: NodeHost;
  readonly #log: Log;
  readonly #identity: Hello;
  readonly #health = new NodeHealth();
  readonly #exits: ExitWatch | undefined;
  #lease: string | undefined;
  #last: { readonly number: number; readonly reply: Uint8Array } | undefined;
  #crash: string | undefined;
  #cause: ReplyMessage["cause"];
  #failedAtStart = false;
  #beatsUntilState = 0;

  constructor(scenario: Scenario, node: ScenarioNode, broker: Broker, log: Log) {
    this.#broker = broker;
    this.#subjects = subjectsOf(scenario.network.name);
    this.#name = node.name;
    this.#replySubject = this.#subjects.node(node.name, "reply");
    this.#host = hostOf(scenario, node);
    this.#log = log;
    this.#exits = node.exec && new ExitWatch();
    this.#identity = { instance: randomUUID(), version: VERSION, scenario: wiringFingerprint(scenario) };
  }

  get healthy(): boolean {
    return this.#lease !== undefined && this.#health.failure === undefined;
  }

  /** Serves until stopped. Throws an `InputError` if the wire refuses this process. */
  async serve(stop: AbortSignal): Promise<void> {
    const subject = (what: "verdict" | "step") => this.#subjects.node(this.#name, what);
    const unsubscribes = [this.#broker.subscribe(subject("step"), stepMessage, (step) => this.#step(step))];
    const heartbeat = setInterval(() => this.#beat(), HEARTBEAT_MS);
    this.#log.info("waiting for the wire service");
    try {
      await new Promise<void>((resolve, reject) => {
        unsubscribes.push(
          this.#broker.subscribe(subject("verdict"), verdictMessage, (verdict) => this.#onVerdict(verdict, reject)),
        );
        this.#hello();
        void whenAborted(stop).then(resolve);
      });
    } finally {
      clearInterval(heartbeat);
      for (const end of unsubscribes) end();
      this.#host.killGuest();
      this.#hello(true);
    }
  }

  #onVerdict(verdict: Verdict, refuse: (error: Error) => void): void {
    if (verdict.instance !== this.#identity.instance) return;
    if (verdict.type === "refused") {
      refuse(new InputError(`the wire service refused node ${this.#name}: ${verdict.reason}`));
      return;
    }
    if (verdict.lease === this.#lease) return;
    // The wire service offers the lease again with every heartbeat, and goes on without the node meanwhile.
    if (this.#crash !== undefined && !this.#health.mayRetry(performance.now())) return;
    this.#lease = verdict.lease;
    this.#last = undefined;
    this.#crash = undefined;
    this.#cause = undefined;
    this.#failedAtStart = false;
    this.#log.info("admitted by the wire service");
    this.#hello();
  }

  #hello(leaving?: true): void {
    const retry = (this.#failedAtStart && this.#health.mayRetry(performance.now())) || undefined;
    const hello: Hello = { ...this.#identity, lease: this.#lease, leaving, failure: this.#health.failure, retry };
    this.#broker.publish(this.#subjects.node(this.#name, "hello"), hello);
  }

  #beat(): void {
    if (this.#health.beat()) this.#log.info("the node has recovered");
    this.#hello();
    if (this.#lease === undefined || this.#beatsUntilState-- > 0) return;
    this.#beatsUntilState = BEATS_BETWEEN_REPEATS;
    this.#broker.publish(this.#subjects.node(this.#name, "state"), this.#host.snapshot());
  }

  /** A step that comes again is answered again, never applied again. */
  #step(step: StepMessage): void {
    if (step.lease !== this.#lease || step.number < (this.#last?.number ?? 0)) return;
    const { lease, number, t } = step;
    try {
      if (number === this.#last?.number) requireReadable(this.#last.reply);
      else this.#last = { number, reply: encodeJson(this.#apply(step)) };
      this.#broker.publishBytes(this.#replySubject, this.#last.reply);
    } catch (error) {
      // The wire service would otherwise ask again for ever.
      this.#crash = `node ${this.#name} crashed at ${formatClock(t)}: its reply cannot be sent: ${messageOf(error)}`;
      this.#fail(this.#crash, true);
      this.#last = { number, reply: encodeJson({ lease, number, outputs: [], crash: this.#crash }) };
      this.#broker.publishBytes(this.#replySubject, this.#last.reply);
    }
    this.#beatsUntilState = 0;
  }

  /** A crash during lookahead is reported at the next step, so that the steps before it still count. */
  #apply({ lease, number, t, sense, input, lull: lookahead }: StepMessage): ReplyMessage {
    const step = { number, t, node: this.#name, sense, input };
    const reply = this.#take(step);
    if (!reply) return { lease, number, outputs: [], crash: this.#crash, cause: this.#cause };
    const ahead = lookahead && wakeAhead(step, reply, lookahead, (wake) => this.#take(wake));
    return { lease, number, outputs: reply.outputs, wakeAt: reply.wakeAt, ahead: ahead?.length ? ahead : undefined };
  }

  #take(step: Step): StepReply | undefined {
    if (this.#crash !== undefined) return undefined;
    try {
      const reply = this.#host.step(step);
      this.#watch(step, reply);
      return reply;
    } catch (error) {
      // Only a bug in Multidrop itself is logged with its stack.
      if (error instanceof ProgramRefusal) this.#cause = "program";
      else if (error instanceof UnreachableError) this.#cause = "environment";
      else if (!(error instanceof Crash && error.inModule)) this.#log.error({ err: error }, "the node crashed");
      this.#crash = messageOf(error);
      this.#fail(this.#crash, true);
      return undefined;
    }
  }

  /** A program that fails later than its start stays down until its power is cycled, as it does in one process. */
  #watch(step: Step, { outputs }: StepReply): void {
    if (step.input.type === "power-on") {
      this.#failedAtStart = false;
      this.#health.poweredOn();
    }
    const exit = this.#exits?.see(step, outputs);
    if (!exit) return;
    this.#failedAtStart = exit.atStart;
    this.#fail(exit.cause, exit.atStart);
  }

  /**
   * This logs a warning and not an error, since `run --distributed` prints its nodes' errors and reports this cause
   * itself.
   */
  #fail(cause: string, willRetry: boolean): void {
    this.#health.fail(cause.slice(0, MAX_FAILURE_LENGTH));
    this.#log.warn(willRetry ? { retryInMs: this.#health.backOff(performance.now()) } : {}, cause);
  }
}
