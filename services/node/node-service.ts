import { randomUUID } from "node:crypto";
import type { Broker } from "../../shared/broker/connection.ts";
import { encodeJson } from "../../shared/broker/encode-json.ts";
import {
  type Hello,
  type ReplyMessage,
  type StepMessage,
  stepMessage,
  type Verdict,
  verdictMessage,
} from "../../shared/broker/messages.ts";
import { type Subjects, subjectsOf } from "../../shared/broker/subjects.ts";
import { InputError, messageOf } from "../../shared/kernel/errors.ts";
import { wakeAhead } from "../../shared/kernel/lull.ts";
import { NodeHost } from "../../shared/kernel/node-host.ts";
import type { Step, StepReply } from "../../shared/kernel/step.ts";
import { VERSION } from "../../shared/kernel/version.ts";
import type { Log } from "../../shared/process/log.ts";
import { type Scenario, type ScenarioNode, wiringFingerprint } from "../../shared/scenario/scenario.ts";

const HEARTBEAT_MS = 400;

/** An unchanged state is repeated for observers that came late. */
const BEATS_BETWEEN_REPEATS = 10;

/** Hosts one node for whichever wire service admits it. It keeps nothing that is worth saving. */
export class NodeService {
  readonly #broker: Broker;
  readonly #subjects: Subjects;
  readonly #name: string;
  readonly #replySubject: string;
  readonly #host: NodeHost;
  readonly #log: Log;
  readonly #identity: Hello;
  #lease: string | undefined;
  #last: { readonly number: number; readonly reply: Uint8Array } | undefined;
  #crash: string | undefined;
  #beatsUntilState = 0;

  constructor(scenario: Scenario, node: ScenarioNode, broker: Broker, log: Log) {
    this.#broker = broker;
    this.#subjects = subjectsOf(scenario.network.name);
    this.#name = node.name;
    this.#replySubject = this.#subjects.node(node.name, "reply");
    this.#host = new NodeHost(node);
    this.#log = log;
    this.#identity = { instance: randomUUID(), version: VERSION, scenario: wiringFingerprint(scenario) };
  }

  get admitted(): boolean {
    return this.#lease !== undefined;
  }

  /** Serves until stopped. Throws an `InputError` if the wire refuses this process. */
  async serve(stop: AbortSignal): Promise<void> {
    const subject = (what: "verdict" | "step") => this.#subjects.node(this.#name, what);
    const endings = [this.#broker.subscribe(subject("step"), stepMessage, (step) => this.#step(step))];
    const heartbeat = setInterval(() => this.#beat(), HEARTBEAT_MS);
    this.#log.info("waiting for the wire service");
    try {
      await new Promise<void>((resolve, reject) => {
        endings.push(
          this.#broker.subscribe(subject("verdict"), verdictMessage, (verdict) => this.#judged(verdict, reject)),
        );
        this.#hello();
        if (stop.aborted) resolve();
        stop.addEventListener("abort", () => resolve());
      });
    } finally {
      clearInterval(heartbeat);
      for (const end of endings) end();
      this.#hello(true);
    }
  }

  #judged(verdict: Verdict, refuse: (error: Error) => void): void {
    if (verdict.instance !== this.#identity.instance) return;
    if (verdict.type === "refused") {
      refuse(new InputError(`the wire service refused node ${this.#name}: ${verdict.reason}`));
      return;
    }
    if (verdict.lease === this.#lease) return;
    this.#lease = verdict.lease;
    this.#last = undefined;
    this.#crash = undefined;
    this.#log.info("admitted by the wire service");
    this.#hello();
  }

  #hello(leaving?: true): void {
    this.#broker.publish(this.#subjects.node(this.#name, "hello"), { ...this.#identity, lease: this.#lease, leaving });
  }

  #beat(): void {
    this.#hello();
    if (!this.admitted || this.#beatsUntilState-- > 0) return;
    this.#beatsUntilState = BEATS_BETWEEN_REPEATS;
    this.#broker.publish(this.#subjects.node(this.#name, "state"), this.#host.snapshot());
  }

  /** A step that comes again is answered again, never applied again. */
  #step(step: StepMessage): void {
    if (step.lease !== this.#lease || step.number < (this.#last?.number ?? 0)) return;
    if (step.number !== this.#last?.number) this.#last = { number: step.number, reply: encodeJson(this.#apply(step)) };
    this.#broker.publishBytes(this.#replySubject, this.#last.reply);
    this.#beatsUntilState = 0;
  }

  /** A crash in a wake taken ahead is kept for the next step, so that the steps before it still count. */
  #apply({ lease, number, t, sense, input, lull }: StepMessage): ReplyMessage {
    const step = { number, t, node: this.#name, sense, input };
    const reply = this.#take(step);
    if (!reply) return { lease, number, outputs: [], crash: this.#crash };
    const ahead = lull && wakeAhead(step, reply, lull, (wake) => this.#take(wake));
    return { lease, number, outputs: reply.outputs, wakeAt: reply.wakeAt, ahead: ahead?.length ? ahead : undefined };
  }

  #take(step: Step): StepReply | undefined {
    if (this.#crash !== undefined) return undefined;
    try {
      return this.#host.step(step);
    } catch (error) {
      this.#log.error({ err: error }, "the node crashed");
      this.#crash = messageOf(error);
      return undefined;
    }
  }
}
