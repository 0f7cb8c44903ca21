/**
 * Carries out MCL one statement at a time. It knows nothing of time or equipment: whatever needs
 * them is handed back to its caller, which is how a program can be paced and stopped.
 */
import { MclError } from "./errors.ts";
import { evaluate, eventIn, formatReal, type RunScope, real, type Scope } from "./evaluate.ts";
import type { Line, Program } from "./program.ts";
import {
  type Expression,
  type ForStatement,
  namesWrittenBy,
  type Request,
  type Statement,
  type Target,
} from "./syntax.ts";

const MAX_NESTING = 64;

/** The index of a line typed to be carried out at once, which has no successor. */
const TYPED_LINE = -1;

interface Place {
  readonly line: number;
  readonly statement: number;
}

interface Loop {
  readonly name: string;
  readonly to: number;
  readonly step: number;
  readonly body: Place;
  /** The variable's value before it is rounded to a REAL, so that the rounding does not add up and lose the last turn. */
  exact: number;
}

interface Subroutine {
  readonly back: Place;
  readonly outerLoops: Loop[];
}

export type Effect = Request | { readonly kind: "output"; readonly text: string } | { readonly kind: "end" | "stop" };

export class Interpreter {
  /** The line number of the statement that was begun last. */
  lineNumber: number | undefined;
  readonly #program: Program;
  readonly #typed: Line | undefined;
  readonly #scope: RunScope;
  #place: Place;
  #loops: Loop[] = [];
  #subroutines: Subroutine[] = [];
  #errorHandler: number | undefined;
  #trapped: MclError | undefined;

  /** Starts at a typed line, or at that index of the program. */
  constructor(program: Program, start: Line | number, { variables, events, functions }: Scope) {
    this.#program = program;
    this.#typed = typeof start === "number" ? undefined : start;
    this.#place = { line: typeof start === "number" ? start : TYPED_LINE, statement: 0 };
    const writtenHere = namesWrittenBy(this.#typed?.statements ?? []);
    this.#scope = {
      variables,
      events,
      isWritten: (name) => writtenHere.has(name) || program.written.has(name),
      functions: { ...functions, ERR: () => this.#trapped?.code ?? 0, ERL: () => this.#trapped?.line ?? 0 },
    };
  }

  /** Throws an `MclError`. */
  step(): Effect | undefined {
    const statement = this.#fetch();
    if (!statement) return { kind: "end" };
    this.lineNumber = this.#line?.number;
    return this.#execute(statement);
  }

  value(expression: Expression): number {
    return evaluate(expression, this.#scope);
  }

  event(expression: Expression): number {
    return eventIn(expression, this.#scope);
  }

  assign({ name, index }: Target, value: number): void {
    this.#scope.variables.set(name, index && this.value(index), real(value));
  }

  /** Goes to the ON ERROR line, if there is one, leaving every loop and subroutine. */
  trap(error: MclError): boolean {
    if (this.#errorHandler === undefined) return false;
    this.#trapped = error;
    this.#place = { line: this.#errorHandler, statement: 0 };
    this.#errorHandler = undefined;
    this.#loops = [];
    this.#subroutines = [];
    return true;
  }

  get #line(): Line | undefined {
    return this.#place.line === TYPED_LINE ? this.#typed : this.#program.lines[this.#place.line];
  }

  #fetch(): Statement | undefined {
    for (let line = this.#line; line; line = this.#line) {
      const statement = line.statements[this.#place.statement];
      if (statement) {
        this.#goWithinLine(this.#place.statement + 1);
        return statement;
      }
      if (this.#place.line === TYPED_LINE) break;
      this.#place = { line: this.#place.line + 1, statement: 0 };
    }
    return undefined;
  }

  #execute(statement: Statement): Effect | undefined {
    switch (statement.kind) {
      case "let":
        this.assign(statement.target, this.value(statement.value));
        break;
      case "dim":
        for (const { name, index } of statement.arrays) this.#scope.variables.dimension(name, this.value(index));
        break;
      case "print": {
        const texts = statement.items.map((item) => (typeof item === "string" ? item : formatReal(this.value(item))));
        return { kind: "output", text: texts.join("") };
      }
      case "if":
        if (this.value(statement.condition) === 0) this.#goWithinLine(statement.otherwise);
        break;
      case "else":
      case "remark":
        this.#goWithinLine(Infinity);
        break;
      case "goto":
        this.#goTo(statement.line);
        break;
      case "gosub":
        this.#call(statement.line);
        break;
      case "return":
        this.#return();
        break;
      case "for":
        this.#beginLoop(statement);
        break;
      case "next":
        this.#repeatLoop(statement.name);
        break;
      case "on error":
        this.#errorHandler = statement.line === 0 ? undefined : this.#program.indexOf(statement.line);
        break;
      case "end":
      case "stop":
        return { kind: statement.kind };
      default:
        return statement;
    }
    return undefined;
  }

  #goWithinLine(statement: number): void {
    this.#place = { line: this.#place.line, statement };
  }

  #goTo(number: number): void {
    this.#place = { line: this.#program.indexOf(number), statement: 0 };
  }

  #call(number: number): void {
    if (this.#subroutines.length >= MAX_NESTING) throw new MclError("OUT OF MEMORY", "GOSUB IS NESTED TOO DEEPLY");
    this.#subroutines.push({ back: this.#place, outerLoops: this.#loops });
    this.#loops = [];
    this.#goTo(number);
  }

  #return(): void {
    const subroutine = this.#subroutines.pop();
    if (!subroutine) throw new MclError("RETURN WITHOUT GOSUB");
    this.#place = subroutine.back;
    this.#loops = subroutine.outerLoops;
  }

  #beginLoop({ name, from, to, step }: ForStatement): void {
    const first = this.value(from);
    const loop = {
      name,
      to: this.value(to),
      step: step ? asWritten(this.value(step)) : 1,
      body: this.#place,
      exact: asWritten(first),
    };
    this.assign({ name }, first);
    // A loop that was left by GOTO is forgotten when its variable is used again.
    const abandoned = this.#loops.findIndex((outer) => outer.name === name);
    if (abandoned >= 0) this.#loops.length = abandoned;
    if (isPast(first, loop)) this.#skipLoop(name);
    else this.#loops.push(loop);
  }

  #skipLoop(name: string): void {
    let depth = 1;
    while (depth > 0) {
      const statement = this.#fetch();
      if (!statement) throw new MclError("FOR AND NEXT DO NOT MATCH", `NO NEXT ${name}`);
      if (statement.kind === "for") depth++;
      if (statement.kind === "next") depth = statement.name === name ? 0 : depth - 1;
    }
  }

  #repeatLoop(name: string | undefined): void {
    const depth = this.#loops.findLastIndex((loop) => name === undefined || loop.name === name);
    const loop = this.#loops[depth];
    if (!loop) throw new MclError("FOR AND NEXT DO NOT MATCH", "NEXT WITHOUT FOR");
    const present = this.#scope.variables.get(loop.name);
    // The body may have changed the variable. The last digits of a double are noise: 0.3 - 3 * 0.1 must be 0.
    const sum = (present === real(loop.exact) ? loop.exact : present) + loop.step;
    loop.exact = Math.abs(sum) < Math.abs(loop.step) * 1e-9 ? 0 : sum;
    const value = real(loop.exact);
    this.assign({ name: loop.name }, value);
    const finished = isPast(value, loop);
    this.#loops.length = finished ? depth : depth + 1;
    if (!finished) this.#place = loop.body;
  }
}

/** The short decimal that a REAL stands for, if there is one: 0.1, and not 0.100000001. */
function asWritten(value: number): number {
  const short = Number(formatReal(value));
  return Math.fround(short) === value ? short : value;
}

function isPast(value: number, { to, step }: Loop): boolean {
  return step < 0 ? value < to : value > to;
}
