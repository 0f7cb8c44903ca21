/**
 * A battery's service. The bench gets the specification, from its bubble memory or else by the file
 * requestor, and works through its steps. It takes a record at the start, at the specified interval,
 * and at the end of each step. A record that cannot be written holds the service, with the current
 * off, until it can. Power loss ends a service; its records stay.
 */
import { fromUtf8, toUtf8 } from "../../../../shared/kernel/bytes.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import { HOUR, MINUTE, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import { type Fields, NEW_RECORDS, specificationFile, UPLOADED_RECORDS, writeFields } from "../application.ts";
import { formatDateTime } from "../calendar.ts";
import { attempt, type Job, Refusal, spawn, until } from "../job.ts";
import { parseSpecification, type ServiceStep, type Specification } from "../specification.ts";
import { Battery } from "./battery.ts";
import type { Bubble } from "./bubble.ts";
import { type RequestorParts, requestFile } from "./requestors.ts";

const SAMPLE_NS = 6 * SECOND;

export interface BenchParts extends RequestorParts {
  readonly env: Pick<NodeEnv, "note" | "random">;
  readonly bubble: Bubble;
}

export class Bench {
  readonly #parts: BenchParts;
  #state: "idle" | "loading" | "held" | ServiceStep["action"] = "idle";
  #name = "none";
  #step = "none";
  #stepAh = 0;
  #battery: Battery | undefined;
  #ending: "stopped" | "aborted" | undefined;
  #nextRecordNs: Ns = 0;
  #interrupt: (() => void) | undefined;

  constructor(parts: BenchParts) {
    this.#parts = parts;
  }

  get reading(): Fields {
    return {
      station: this.#parts.task.stationNumber ?? 0,
      clock: formatDateTime(this.#parts.clock.seconds),
      state: this.#state,
      specification: this.#name,
      step: this.#step,
      stepAmpHours: Math.round(1000 * this.#stepAh) / 1000,
      ...this.#battery?.reading,
    };
  }

  start(name: string): void {
    if (this.#state !== "idle") throw new Refusal(`it is busy with ${this.#name}; stop that first`);
    this.#state = "loading";
    this.#name = name;
    this.#step = "none";
    this.#ending = undefined;
    this.#battery = undefined;
    spawn(this.#serve());
  }

  /** A service that is stopped takes a last record; one that is aborted does not. */
  end(how: "stopped" | "aborted"): void {
    if (this.#state === "idle") throw new Refusal("no service is under way");
    this.#ending = how;
    if (this.#battery) this.#battery.amps = 0;
    this.#interrupt?.();
  }

  *#serve(): Job {
    const { env } = this.#parts;
    env.note("service-started", { specification: this.#name });
    const specification = yield* attempt(this.#load());
    if (specification instanceof Refusal) {
      env.note("service-ended", { outcome: "failed", reason: specification.message });
    } else {
      const battery = new Battery(specification, env.random);
      this.#battery = battery;
      this.#nextRecordNs = 0;
      for (const [index, step] of specification.steps.entries()) {
        if (this.#ending) break;
        this.#step = `${index + 1} of ${specification.steps.length}`;
        yield* this.#work(step, specification, battery);
      }
      battery.amps = 0;
      env.note("service-ended", { outcome: this.#ending ?? "completed" });
    }
    this.#state = "idle";
  }

  *#load(): Job<Specification> {
    const { bubble } = this.#parts;
    const file = specificationFile(this.#name);
    if (bubble.size(file) !== undefined) return parseSpecification(fromUtf8(yield* bubble.read(file)));
    const bytes = yield* requestFile(this.#parts, this.#name);
    const specification = parseSpecification(fromUtf8(bytes));
    yield* bubble.write(file, bytes);
    return specification;
  }

  *#work({ action, amps, minutes, untilVolts }: ServiceStep, { recordMinutes }: Specification, battery: Battery): Job {
    const { processor } = this.#parts;
    const sign = action === "discharge" ? -1 : 1;
    const switchOn = () => {
      this.#state = action;
      battery.amps = this.#ending ? 0 : sign * amps;
    };
    const atLimit = () => untilVolts !== undefined && sign * battery.volts >= sign * untilVolts;
    this.#stepAh = 0;
    switchOn();
    for (let leftNs = Math.round(minutes * MINUTE); leftNs > 0 && !this.#ending && !atLimit(); ) {
      if (processor.now() >= this.#nextRecordNs) {
        yield* this.#record(battery);
        this.#nextRecordNs = processor.now() + recordMinutes * MINUTE;
        switchOn();
        continue;
      }
      const sampleNs = Math.min(leftNs, SAMPLE_NS);
      yield* this.#pause(sampleNs);
      battery.run(sampleNs / HOUR);
      this.#stepAh += (Math.abs(battery.amps) * sampleNs) / HOUR;
      leftNs -= sampleNs;
    }
    if (this.#ending !== "aborted") yield* this.#record(battery);
  }

  *#record(battery: Battery): Job {
    const { env, bubble, clock } = this.#parts;
    const bytes = toUtf8(writeFields(this.reading));
    const name = this.#unusedName(clock.seconds);
    for (;;) {
      const refusal = yield* attempt(bubble.write(NEW_RECORDS + name, bytes));
      if (!refusal) return env.note("record-made", { name, bytes: bytes.length });
      if (this.#state !== "held") env.note("service-held", { reason: refusal.message });
      this.#state = "held";
      battery.amps = 0;
      if (this.#ending === "aborted") return;
      yield* this.#pause(SAMPLE_NS);
    }
  }

  /** After the clock is set back, a name may be taken already; the next free second serves. */
  #unusedName(fromSeconds: number): string {
    for (let seconds = fromSeconds; ; seconds++) {
      const name = formatDateTime(seconds).replace(/[-:]/g, "").replace(" ", "-");
      const isFree = (folder: string) => this.#parts.bubble.size(folder + name) === undefined;
      if (isFree(NEW_RECORDS) && isFree(UPLOADED_RECORDS)) return name;
    }
  }

  #pause(durationNs: Ns): Job {
    return until<void>((done) => {
      const finish = () => {
        timer.cancel();
        this.#interrupt = undefined;
        done();
      };
      const timer = this.#parts.processor.after(durationNs, finish);
      this.#interrupt = finish;
    });
  }
}
