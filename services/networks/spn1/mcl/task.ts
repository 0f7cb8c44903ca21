/**
 * One run of MCL on the virtual clock. Statements are worked out a slice at a time and paid for by
 * one sleep, so an endless loop costs a few wake-ups a second. Anything that touches the equipment
 * first waits until the clock has caught up.
 */
import type { Timer } from "../../../../shared/kernel/event-queue.ts";
import { bitsToNs, DAY, MILLISECOND, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import { attempt, MclError } from "./errors.ts";
import type { Scope } from "./evaluate.ts";
import type { Effect, Interpreter } from "./interpreter.ts";
import { COMMANDS, type CommandName, type CommandStatement, type Parameter } from "./syntax.ts";

const SLICE_NS = 200 * MILLISECOND;
const LONGEST_WAIT_NS = 100 * DAY;

/** What a statement that waits, asks or works the equipment costs before it begins. */
const REQUEST_NS = 50 * MILLISECOND;

/** The terminal runs at 9,600 baud. */
const CHARACTER_NS = bitsToNs(10, 9600);

/** A command with its arguments worked out. */
export interface Call {
  readonly numbers: readonly number[];
  readonly file: string;
  /** Subscripts from 0. */
  readonly array: Float32Array;
  print(text: string): void;
  /** Ends the command with an error, a value for its variable, or nothing. */
  done(outcome?: MclError | number): void;
}

/** Each may also throw an `MclError` before it has begun anything. */
export type Commands = Partial<Record<CommandName, (call: Call) => void>>;

export interface Machine extends Scope {
  readonly commands: Commands;
  readonly statementNs: Ns;
  after(delayNs: Ns, action: () => void): Timer;
}

/** Whoever started the task. */
export interface Owner {
  print(text: string): void;
  /** Throws an `MclError` if no answer can come. */
  ask(question: string, answer: (text: string) => void): Pick<Timer, "cancel"> | undefined;
  /** The statement that was about to prompt has done so, or has failed. */
  prompted?(): void;
  ended(error?: MclError): void;
}

export class Task {
  /** The statements whose time is now passing end in a prompt. */
  isAboutToPrompt = false;
  readonly #interpreter: Interpreter;
  readonly #machine: Machine;
  readonly #owner: Owner;
  #awaited: Pick<Timer, "cancel"> | undefined;
  #unprinted = "";
  #ended = false;

  constructor(interpreter: Interpreter, machine: Machine, owner: Owner) {
    this.#interpreter = interpreter;
    this.#machine = machine;
    this.#owner = owner;
  }

  get lineNumber(): number | undefined {
    return this.#interpreter.lineNumber;
  }

  /** Runs the next slice. */
  resume(): void {
    if (this.#ended) return;
    let owedNs = 0;
    let next = () => this.resume();
    while (owedNs < SLICE_NS) {
      const effect = attempt(() => this.#interpreter.step());
      owedNs += this.#machine.statementNs;
      if (effect === undefined) continue;
      if (effect instanceof MclError) {
        if (this.#interpreter.trap(effect.inLine(this.lineNumber))) continue;
        next = () => this.end(effect);
        break;
      }
      if (effect.kind === "output") {
        this.#unprinted += effect.text;
        owedNs += effect.text.length * CHARACTER_NS;
        continue;
      }
      if (effect.kind !== "end" && effect.kind !== "stop") owedNs += REQUEST_NS;
      this.isAboutToPrompt = prompts(effect);
      next = () => {
        this.isAboutToPrompt = false;
        this.#guarded(() => this.#perform(effect));
        if (prompts(effect)) this.#owner.prompted?.();
      };
      break;
    }
    this.#awaited = this.#machine.after(owedNs, () => {
      this.#flush();
      next();
    });
  }

  /** Ends the task. A link operation that it started runs to its own end, and the result is ignored. */
  end(error?: MclError): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#awaited?.cancel();
    this.#flush();
    this.#owner.ended(error?.inLine(this.lineNumber));
  }

  stop(): void {
    if (this.lineNumber) this.#unprinted += `STOPPED IN LINE ${this.lineNumber}\n`;
    this.end();
  }

  #flush(): void {
    if (this.#unprinted) this.#owner.print(this.#unprinted);
    this.#unprinted = "";
  }

  #guarded(action: () => void): void {
    const error = this.#ended ? undefined : attempt(action);
    if (!(error instanceof MclError)) return;
    if (this.#interpreter.trap(error.inLine(this.lineNumber))) this.resume();
    else this.end(error);
  }

  #perform(effect: Effect): void {
    const interpreter = this.#interpreter;
    if (effect.kind === "command") this.#command(effect);
    else if (effect.kind === "wait") this.#waitSeconds(interpreter.value(effect.seconds));
    else if (effect.kind === "wait event") this.#waitForEvent(interpreter.event(effect.event));
    else if (effect.kind === "stop") this.stop();
    else if (effect.kind !== "input") this.end();
    else {
      this.#ask(effect.question, (text) => {
        interpreter.assign(effect.target, numberIn(text));
        this.resume();
      });
    }
  }

  #waitSeconds(seconds: number): void {
    const waitNs = seconds * SECOND;
    if (waitNs < 0 || waitNs > LONGEST_WAIT_NS) throw new MclError("BAD ARGUMENT", "A WAIT IS 0 SECONDS TO 100 DAYS");
    this.#awaited = this.#machine.after(Math.max(0, waitNs - REQUEST_NS), () => this.resume());
  }

  #waitForEvent(event: number): void {
    const { events } = this.#machine;
    if (events.isUnusedName(event)) throw new MclError("BAD ARGUMENT", "NO AXIS OR ACQ HAS AN EVENT OF THAT NAME");
    if (events.value(event) === 0) this.#awaited = events.watch(event, () => this.resume());
    else this.resume();
  }

  #ask(question: string, then: (text: string) => void): void {
    const prompt = this.#owner.ask(question, (text) => this.#guarded(() => then(text.trim())));
    if (prompt) this.#awaited = prompt;
  }

  #command(statement: CommandStatement): void {
    const { name, variable, array } = statement;
    const handler = this.#machine.commands[name];
    if (!handler) throw new MclError("NOT IN THIS CRATE", name);
    const parameters: readonly Parameter[] = COMMANDS[name];
    const numbers = statement.numbers.map((expression, index) =>
      parameters[index]?.endsWith("event") ? this.#interpreter.event(expression) : this.#interpreter.value(expression),
    );
    const finish = (outcome?: MclError | number) => {
      if (outcome instanceof MclError) throw outcome;
      if (variable && outcome !== undefined) this.#interpreter.assign(variable, outcome);
      this.resume();
    };
    const call = (file: string) =>
      handler({
        numbers,
        file,
        array: array ? this.#machine.variables.array(array) : new Float32Array(),
        print: (text) => this.#owner.print(text),
        done: (outcome) => this.#guarded(() => finish(outcome)),
      });
    if (prompts(statement)) this.#ask("FILE NAME", call);
    else call(statement.file ?? "");
  }
}

function prompts(effect: Effect): boolean {
  if (effect.kind !== "command") return effect.kind === "input";
  const parameters: readonly Parameter[] = COMMANDS[effect.name];
  return parameters.includes("file") && effect.file === undefined;
}

function numberIn(text: string): number {
  if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  throw new MclError("BAD ARGUMENT", `${JSON.stringify(text)} IS NOT A NUMBER`);
}
