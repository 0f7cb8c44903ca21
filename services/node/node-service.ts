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
import type { Log } from "../../shared/process/log.ts";
import { whenAborted } from "../../shared/process/stop-signal.ts";
import { hostOf } from "../../shared/scenario/occupants.ts";
import { type Scenario, type ScenarioNode, wiringFingerprint } from "../../shared/scenario/scenario.ts";

const HEARTBEAT_MS = 400;

/** An unchanged state is repeated for observers that came late. */
const BEATS_BETWEEN_REPEATS = 10;

/** Asked only when a step comes again, which is how a reply that the wire service dropped shows itself. */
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
  #lease: string | undefined;
  #last: { readonly number: number; readonly reply: Uint8Array } | undefined;
  #crash: string | undefined;
  #cause: ReplyMessage["cause"];
  #beatsUntilState = 0;

  constructor(scenario: Scenario, node: ScenarioNode, broker: Broker, log: Log) {
    this.#broker = broker;
    this.#subjects = subjectsOf(scenario.network.name);
    this.#name = node.name;
    this.#replySubject = this.#subjects.node(node.name, "reply");
    this.#host = hostOf(scenario, node);
    this.#log = log;
    this.#identity = { instance: randomUUID(), version: VERSION, scenario: wiringFingerprint(scenario) };
  }

  get admitted(): boolean {
    return this.#lease !== undefined;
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
    this.#lease = verdict.lease;
    this.#last = undefined;
    this.#crash = undefined;
    this.#cause = undefined;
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
    const { lease, number, t } = step;
    try {
      if (number === this.#last?.number) requireReadable(this.#last.reply);
      else this.#last = { number, reply: encodeJson(this.#apply(step)) };
      this.#broker.publishBytes(this.#replySubject, this.#last.reply);
    } catch (error) {
      // The wire service would otherwise ask again for ever.
      this.#crash = `node ${this.#name} crashed at ${formatClock(t)}: its reply cannot be sent: ${messageOf(error)}`;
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
      return this.#host.step(step);
    } catch (error) {
      // The wire service reports the message. Only a bug of ours needs its stack.
      if (error instanceof ProgramRefusal) this.#cause = "program";
      else if (error instanceof UnreachableError) this.#cause = "environment";
      else if (!(error instanceof Crash && error.inModule)) this.#log.error({ err: error }, "the node crashed");
      this.#crash = messageOf(error);
      return undefined;
    }
  }
}
