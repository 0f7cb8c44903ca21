/**
 * A battery's service. The bench gets the specification, from its bubble memory or else by the file
 * requestor, and works through its steps. It takes a record at the start, at the specified interval,
 * and at the end of each step. A record that cannot be written holds the service, with the current
 * off and its time stopped, until it can. Power loss ends a service; the records that were written stay.
 */
import { toUtf8 } from "../../../../shared/kernel/bytes.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import { MINUTE, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import { type BenchReading, specificationFile, writeFields } from "../application.ts";
import { formatDateTime } from "../calendar.ts";
import { attempt, type Job, Refusal, spawn } from "../job.ts";
import { parseSpecification, type ServiceStep, type Specification } from "../specification.ts";
import { Alarm } from "./alarm.ts";
import { Battery } from "./battery.ts";
import type { Bubble } from "./bubble.ts";
import { Recorder } from "./recorder.ts";
import { type RequestorParts, requestFile } from "./requestors.ts";

/** How often the voltage is compared with a step's limit, at the least. */
const SAMPLE_NS = 6 * SECOND;

export interface BenchParts extends RequestorParts {
  readonly env: Pick<NodeEnv, "note" | "now" | "random">;
  readonly bubble: Bubble;
}

interface Service {
  readonly battery: Battery;
  readonly recorder: Recorder;
  readonly intervalNs: Ns;
  /** How long its steps have run, which leaves out any time for which it was held. */
  ranNs: Ns;
  recordDueNs: Ns;
}

export class Bench {
  readonly #parts: BenchParts;
  readonly #alarm: Alarm;
  #state: BenchReading["state"] = "idle";
  #name = "none";
  #step = "none";
  #service: Service | undefined;
  #ending: "stopped" | "aborted" | undefined;

  constructor(parts: BenchParts) {
    this.#parts = parts;
    this.#alarm = new Alarm(parts.processor);
  }

  get reading(): BenchReading {
    return {
      station: this.#parts.task.stationNumber ?? 0,
      clock: formatDateTime(this.#parts.clock.seconds),
      state: this.#state,
      specification: this.#name,
      step: this.#step,
      stepAmpHours: 0,
      ...this.#service?.battery.reading,
    };
  }

  start(name: string): void {
    if (this.#state !== "idle") throw new Refusal(`it is busy with ${this.#name}; stop that first`);
    this.#state = "loading";
    this.#name = name;
    this.#step = "none";
    this.#ending = undefined;
    this.#service = undefined;
    spawn(this.#serve());
  }

  /** A service that is stopped takes a last record; one that is aborted does not. */
  end(how: "stopped" | "aborted"): void {
    if (this.#state === "idle") throw new Refusal("no service is under way");
    if (this.#ending !== "aborted") this.#ending = how;
    this.#service?.battery.setCurrent(0);
    if (how === "aborted") this.#service?.recorder.abandon();
    this.#alarm.ring();
  }

  *#serve(): Job {
    const { env } = this.#parts;
    env.note("service-started", { specification: this.#name });
    const specification = yield* attempt(this.#load());
    if (specification instanceof Refusal) {
      env.note("service-ended", { outcome: "failed", reason: specification.message });
    } else {
      yield* this.#follow(specification);
      env.note("service-ended", { outcome: this.#ending ?? "completed" });
    }
    this.#state = "idle";
  }

  *#load(): Job<Specification> {
    const { bubble } = this.#parts;
    const file = specificationFile(this.#name);
    if (bubble.size(file) !== undefined) return parseSpecification(yield* bubble.read(file));
    const bytes = yield* requestFile(this.#parts, this.#name);
    const specification = parseSpecification(bytes);
    // The copy only spares the next service a request, so this one goes on if it cannot be written.
    yield* attempt(bubble.write(file, bytes));
    return specification;
  }

  *#follow(specification: Specification): Job {
    const { steps, recordMinutes } = specification;
    const battery = new Battery(specification, this.#parts.env);
    const recorder: Recorder = new Recorder(this.#parts, () => {
      if (recorder.obstacle || this.#state === "held" || this.#state === "saving") this.#alarm.ring();
    });
    const service = { battery, recorder, intervalNs: Math.round(recordMinutes * MINUTE), ranNs: 0, recordDueNs: 0 };
    this.#service = service;
    for (const [index, step] of steps.entries()) {
      if (this.#ending) break;
      this.#step = `${index + 1} of ${steps.length}`;
      yield* this.#work(step, service);
    }
    battery.setCurrent(0);
    // The bench becomes idle only once its last record has been written.
    while (recorder.isBusy) {
      if (recorder.obstacle) this.#hold(service);
      else this.#state = "saving";
      yield* this.#alarm.sleep(SAMPLE_NS);
    }
  }

  *#work({ action, amps, minutes, untilVolts }: ServiceStep, service: Service): Job {
    const { processor } = this.#parts;
    const { battery, recorder } = service;
    const sign = action === "discharge" ? -1 : 1;
    const endNs = service.ranNs + Math.round(minutes * MINUTE);
    const atLimit = () => untilVolts !== undefined && sign * battery.volts >= sign * untilVolts;
    battery.beginStep(sign * amps);
    while (!this.#ending) {
      if (recorder.obstacle) {
        this.#hold(service);
        yield* this.#alarm.sleep(SAMPLE_NS);
        continue;
      }
      this.#state = action;
      battery.setCurrent(sign * amps);
      if (service.ranNs >= endNs || atLimit()) break;
      if (service.ranNs >= service.recordDueNs) this.#record(service);
      const fromNs = processor.now();
      yield* this.#alarm.sleep(Math.min(SAMPLE_NS, endNs - service.ranNs, service.recordDueNs - service.ranNs));
      // A sleep may be cut short, and one that ends while the processor hangs lasts until that is over.
      service.ranNs += processor.now() - fromNs;
    }
    if (this.#ending !== "aborted") this.#record(service);
  }

  #hold({ battery, recorder }: Service): void {
    if (this.#state !== "held") this.#parts.env.note("service-held", { reason: recorder.obstacle });
    this.#state = "held";
    battery.setCurrent(0);
  }

  /** The next is due at a whole number of intervals from the start, however late this one is. */
  #record(service: Service): void {
    const { recorder, ranNs, intervalNs } = service;
    recorder.add(this.#parts.clock.seconds, toUtf8(writeFields(this.reading)));
    service.recordDueNs = ranNs - (ranNs % intervalNs) + intervalNs;
  }
}
