/// <reference lib="esnext.disposable" preserve="true" />
import { LocalLink } from "../../shared/engine/local-link.ts";
import { Run } from "../../shared/engine/run.ts";
import type { Summary } from "../../shared/engine/summary.ts";
import type { FaultFields, FaultKind } from "../../shared/faults/define.ts";
import { duration } from "../../shared/fields/fields.ts";
import { parseField } from "../../shared/fields/parse.ts";
import { matchName } from "../../shared/fields/problem.ts";
import type { FieldsParameter, Untyped } from "../../shared/fields/written.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import type { CommandSpecs } from "../../shared/kernel/node.ts";
import { formatDuration, type Ns } from "../../shared/kernel/time.ts";
import type { FrameEvent, NoteEvent, ResultEvent, TraceEvent, ViolationEvent } from "../../shared/kernel/trace.ts";
import { asLive } from "../../shared/lab/live-network.ts";
import type { MetricValues } from "../../shared/network/definition.ts";
import type { FaultDeclaration } from "../../shared/network/fault.ts";
import { Recorder } from "../../shared/record/recorder.ts";
import { parseFault } from "../../shared/scenario/faults.ts";
import { parseCommand } from "../../shared/scenario/script.ts";
import type { exception } from "../networks/rs485/modbus/exception-fault.ts";
import type { sourceFaults } from "../networks/tieline/source-faults.ts";
import type { CommandArguments, CommandName } from "./commands.ts";
import type { Scenario } from "./scenario.ts";

/** Written as in a scenario, with its unit: `"500ms"`. */
export type Duration = string;

/** Where a `Simulation`'s events go. */
export interface SimulationOptions {
  /** Write a record here, which `multidrop replay` and `export` read. It is whole after `finish`. */
  readonly out?: string;
  /** Gets each event instead of `events`, which then stays empty: for long runs. */
  readonly onEvent?: (event: TraceEvent) => void;
}

const nanoseconds = (given: Duration) => parseField(duration(), given, []);

/**
 * A scenario in this process, on a clock that moves only when asked. Every call is synchronous.
 * Unless the scenario states a duration, it can go on for as long as it is advanced.
 */
export class Simulation<Commands extends CommandSpecs = CommandSpecs> implements Disposable {
  readonly #events: TraceEvent[] = [];
  readonly #violations: ViolationEvent[] = [];
  readonly #link: LocalLink;
  readonly #recorder: Recorder;
  readonly #run: Run;
  #watcher: ((event: TraceEvent) => void) | undefined;
  #summary: Summary | undefined;
  #isBrokenOff = false;

  constructor(
    scenario: Scenario<Commands>,
    { out, onEvent = (event) => this.#events.push(event) }: SimulationOptions = {},
  ) {
    const live = asLive(scenario);
    this.#link = new LocalLink(live);
    this.#recorder = new Recorder(live, out);
    this.#run = new Run(live, this.#link, [
      this.#recorder,
      { event: (event) => event.type === "violation" && this.#violations.push(event) },
      { event: onEvent },
      { event: (event) => this.#watcher?.(event) },
    ]);
    this.#run.advanceNow(0);
  }

  /** Virtual time, in nanoseconds. */
  get now(): Ns {
    return this.#run.now;
  }

  /** The trace so far. */
  get events(): readonly TraceEvent[] {
    return this.#events;
  }

  get frames(): FrameEvent[] {
    return this.#events.filter((event) => event.type === "frame");
  }

  /** Kept with `onEvent` too. */
  get violations(): ViolationEvent[] {
    return [...this.#violations];
  }

  get metrics(): MetricValues {
    return this.#run.tally.metrics(this.now);
  }

  notes(what: string): NoteEvent[] {
    return this.#events.filter((event): event is NoteEvent => event.type === "note" && event.what === what);
  }

  /** Moves the clock on, but not past the scenario's duration. */
  advance(by: Duration): void {
    this.#advance(this.now + nanoseconds(by));
  }

  /** Moves the clock on to the next event that matches, and gives it. Throws if none comes in time. */
  advanceUntil(matches: (event: TraceEvent) => boolean, within: Duration = "10min"): TraceEvent {
    let found: TraceEvent | undefined;
    this.#watcher = (event) => {
      if (!found && matches(event)) found = event;
    };
    try {
      return this.#waitFor(() => found, nanoseconds(within), "no matching event came");
    } finally {
      this.#watcher = undefined;
    }
  }

  /** Gives a command without waiting. The function that comes back gives its result, once it has one. */
  begin<Name extends string>(
    node: string,
    command: CommandName<Commands, Name>,
    ...args: FieldsParameter<CommandArguments<Commands, Name>>
  ): () => ResultEvent | undefined;
  begin<Name extends string, Args extends JsonObject>(
    node: string,
    command: CommandName<Commands, Name>,
    args: Untyped<Args> | undefined,
  ): () => ResultEvent | undefined;
  begin(node: string, command: string, args: unknown = {}): () => ResultEvent | undefined {
    return this.#begin(node, command, args);
  }

  /** Gives a command and moves the clock on to its result, which may be a failure. */
  do<Name extends string>(
    node: string,
    command: CommandName<Commands, Name>,
    ...args: FieldsParameter<CommandArguments<Commands, Name>, [within?: Duration]>
  ): ResultEvent;
  do<Name extends string, Args extends JsonObject>(
    node: string,
    command: CommandName<Commands, Name>,
    args: Untyped<Args> | undefined,
    within?: Duration,
  ): ResultEvent;
  do(node: string, command: string, args: unknown = {}, within: Duration = "10min"): ResultEvent {
    const withinNs = nanoseconds(within);
    return this.#waitFor(this.#begin(node, command, args), withinNs, `${node} ${command} had no result`);
  }

  /** By its name, or a network's own by its declaration, with the fields that it has in a script. */
  fault<Kind extends FaultKind | FaultDeclaration>(kind: Kind, ...fields: FieldsParameter<FaultFields<Kind>>): void;
  fault(kind: "exception", fields: FaultFields<typeof exception>): void;
  fault(kind: "hw316-down" | "tds-down" | "adage-down", fields: FaultFields<(typeof sourceFaults)[number]>): void;
  fault<Fields extends JsonObject>(kind: FaultKind | FaultDeclaration, fields: Untyped<Fields>): void;
  fault(kind: string | FaultDeclaration, fields: object = {}): void {
    const fault = typeof kind === "string" ? kind : kind.name;
    this.#open.act(parseFault({ ...fields, fault }, this.#run.scenario, []));
    this.#advance(this.now);
  }

  /** What the node's instrument panel shows. */
  view(node: string): JsonObject {
    return this.#link.snapshot(this.#node(node)).view;
  }

  /** A copy of the node's disk, by file name. */
  disk(node: string): Map<string, Uint8Array> {
    this.#run.syncDisksNow();
    return structuredClone(this.#run.disks.get(this.#node(node)) ?? new Map());
  }

  /** Ends the run here, gives the checks their last word, and completes any record. */
  finish(): Summary {
    this.#run.finish();
    this.#summary ??= this.#recorder.close(this.#run);
    return this.#summary;
  }

  /** Finishes, for `using`. If an error has broken the run off, it only ends the run's real programs. */
  [Symbol.dispose](): void {
    try {
      if (!this.#isBrokenOff) this.finish();
    } finally {
      this.#run.killGuests();
    }
  }

  get #open(): Run {
    if (this.#run.ended) throw new InputError("the simulation has finished");
    return this.#run;
  }

  #begin(node: string, command: string, args: unknown): () => ResultEvent | undefined {
    let result: ResultEvent | undefined;
    this.#open.act(parseCommand({ node, do: command, args }, this.#run.scenario, []), (given) => {
      result = given;
    });
    this.#advance(this.now);
    return () => result;
  }

  #advance(toNs: Ns, shouldStop?: () => boolean): void {
    const run = this.#open;
    try {
      run.advanceNow(toNs, shouldStop);
    } catch (error) {
      this.#isBrokenOff = true;
      throw error;
    }
  }

  #node(given: string): string {
    return matchName(given, [...this.#run.disks.keys()], "node", []);
  }

  #waitFor<T>(read: () => T | undefined, withinNs: Ns, complaint: string): T {
    const startNs = this.now;
    if (!read()) this.#advance(startNs + withinNs, () => read() !== undefined);
    const value = read();
    if (value === undefined) throw new Error(`${complaint} within ${formatDuration(this.now - startNs)}`);
    return value;
  }
}
