/** What a user writes for the central system or a station, and what that code is given. */
import type * as z from "zod";
import type { Json, JsonObject } from "../../../../shared/kernel/json.ts";
import type { Random } from "../../../../shared/kernel/random.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import type { Status } from "../application.ts";
import type { Contents, Data, Handlers } from "../handlers.ts";
import type { Job, Work } from "../job.ts";
import type { StockJobs } from "../master/jobs.ts";

/** The database's disk, or a station's bubble memory. A call throws a `Refusal` if it is full, failing or lacks the file. */
export interface Files {
  /** The whole names of the files that begin so, in order. */
  list(prefix?: string): string[];
  /** `undefined` if there is no such file. */
  size(file: string): number | undefined;
  read(file: string): Job<Uint8Array>;
  /** UTF-8 or UTF-16, with LF for every line's end, and without a closing Ctrl-Z. */
  readText(file: string): Job<string>;
  write(file: string, data: Data): Job;
  remove(file: string): Job;
}

/** What both kinds of node give their software. Call whatever gives a `Job` with `yield*`. */
export interface System<Settings = unknown> {
  /** The node's name. */
  readonly name: string;
  readonly settings: Settings;
  readonly random: Random;
  readonly disk: Files;
  /** The node's own clock, which may drift. */
  now(): Ns;
  /** Its clock-calendar, such as `1989-11-13 08:00:00`. */
  dateTime(): string;
  /** For a time such as `"5s"`, or a number of nanoseconds. */
  sleep(time: string | Ns): Job;
  /**
   * Starts a task that runs beside the others, until it returns or the power goes. Up to 16 run at once. It must catch
   * its refusals, for example with `attempt`.
   */
  spawn(name: string, task: () => Job<unknown>): void;
  /** Puts a fact in the trace. */
  note(what: string, details?: JsonObject): void;
  /** Writes to the node's terminal. */
  print(text: string): void;
}

/** The report's `command$msg`. */
export interface Command {
  readonly station: number;
  /** The function code, from 16 to 255. */
  readonly code: number;
  readonly data?: Data;
  /** The command is only posted, and its reply is empty. */
  readonly openLoop?: boolean;
}

/** The central system, as its software sees it. */
export interface Central<Settings = unknown> extends System<Settings> {
  /** The report's `command$io`. Gives the station's reply, or throws a `Refusal`. */
  commandIo(command: Command): Job<Contents>;
  /** The operator's commands, as parts of your own job. */
  readonly stock: StockJobs;
  /** The stations that answered their last poll, lowest first. */
  awake(): number[];
}

/** A station, as its software sees it. */
export interface Station<Settings = unknown> extends System<Settings> {
  /**
   * Posts a request for the next poll, with a code from 16 to 255. Gives the response, or throws a `Refusal` if none
   * comes in 20 s. A station that has had no traffic for 10 s first waits up to 20 s more to be polled.
   */
  request(code: number, data?: Data): Job<Contents>;
  /** The battery bench. These take no time, and throw a `Refusal` where the operator's commands would fail. */
  readonly bench: { status(): Status; start(specification: string): void; stop(): void; abort(): void };
}

/** A job that a script or a console starts by its name. */
export interface JobSpec {
  readonly summary: string;
  readonly args?: z.ZodObject;
  /**
   * How long it may spend on failed calls and sleeps, with no call that succeeds, before `jobs-end` reports it, such as
   * `"10min"`. The default is 2 minutes, and a sleep counts for 1 s at most.
   */
  readonly patience?: string;
  /**
   * Arguments for one start in a campaign, as a script writes them, or `undefined` for no start. A campaign starts up to
   * four jobs and expects the network to answer 40 s later, so keep out a job whose handler takes much over 10 s.
   */
  sample?(random: Random, stations: readonly number[]): JsonObject | undefined;
}

/** By name. */
export type JobSpecs = Readonly<Record<string, JobSpec>>;

/** What `boot` gives. */
export interface Program<Jobs extends JobSpecs = JobSpecs> {
  /** The code of each declared job. What it returns is its command's result, and a `Refusal` is that command's error. */
  readonly jobs?: {
    readonly [Name in keyof Jobs]: (
      args: z.output<Extract<Jobs[Name]["args"], z.ZodObject>>,
      // biome-ignore lint/suspicious/noConfusingVoidType: a job need not return anything.
    ) => Work<Json | void>;
  };
  /**
   * By function code, from 16 to 255: the commands that a station serves, or the requests that the central system does.
   * A station serves one command at a time, and the central system stops polling for up to 20 s while a handler runs.
   */
  readonly serves?: Handlers;
}

/** What `defineCentral` and `defineStation` take. */
export interface SoftwareDefinition<Host, Settings extends z.ZodObject, Jobs extends JobSpecs> {
  /** What `describe` says of the node type. */
  readonly summary?: string;
  /** Besides those of the stock node. */
  readonly settings?: Settings;
  readonly jobs?: Jobs;
  /** Runs at each power-on. Keep all state inside it. */
  // biome-ignore lint/suspicious/noConfusingVoidType: software that only spawns tasks returns nothing.
  boot(system: Host): Program<Jobs> | void;
}

export type SoftwareFor<Host> = SoftwareDefinition<Host, z.ZodObject, JobSpecs>;

/** One node type's software, for `withSoftware`. */
export type Software<Jobs extends JobSpecs = JobSpecs> = { readonly jobs?: Jobs } & (
  | ({ readonly role: "master" } & Omit<SoftwareFor<Central>, "jobs">)
  | ({ readonly role: "station" } & Omit<SoftwareFor<Station>, "jobs">)
);

/** The commands by which some software's jobs are started. */
export type JobCommands<Some> =
  Some extends Software<infer Jobs>
    ? {
        readonly [Name in keyof Jobs]: {
          readonly summary: string;
          readonly args: Jobs[Name] extends { args: infer Args extends z.ZodObject }
            ? Args
            : z.ZodObject<Record<never, never>>;
        };
      }
    : never;

/** Software that runs on the central system, beside the stock jobs. */
export function defineCentral<Settings extends z.ZodObject, Jobs extends JobSpecs = Record<never, never>>(
  definition: SoftwareDefinition<Central<z.output<Settings>>, Settings, Jobs>,
): Software<Jobs> {
  return { ...(definition as SoftwareFor<Central>), jobs: definition.jobs, role: "master" };
}

/** Software that runs on a station, beside the stock tasks. */
export function defineStation<Settings extends z.ZodObject, Jobs extends JobSpecs = Record<never, never>>(
  definition: SoftwareDefinition<Station<z.output<Settings>>, Settings, Jobs>,
): Software<Jobs> {
  return { ...(definition as SoftwareFor<Station>), jobs: definition.jobs, role: "station" };
}
