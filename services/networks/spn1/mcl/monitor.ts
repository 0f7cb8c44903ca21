/**
 * MCL's dialogue. A line that starts with a number edits the stored program; any other is carried
 * out. Typed lines take turns, and run beside the stored program with the same variables. A stop does
 * not wait its turn, and a line typed ahead of a prompt answers it.
 */
import { remove } from "../../../../shared/kernel/lists.ts";
import { formatDuration, type Ns } from "../../../../shared/kernel/time.ts";
import { attempt, MclError } from "./errors.ts";
import { Interpreter } from "./interpreter.ts";
import { LIBRARY } from "./library.ts";
import { parseLine } from "./parse-line.ts";
import { Program } from "./program.ts";
import { COMMANDS, FUNCTIONS } from "./syntax.ts";
import { type Machine, type Owner, Task } from "./task.ts";

const MAX_WAITING_LINES = 256;
const MAX_KEPT_OUTPUT = 40_000;

const DIRECTIVE = /^(LIST|RUN|NEW|HELP)(?:\s+(\d+)(?:\s*[,-]\s*(\d+))?)?$/i;

const STOPS_EQUIPMENT = /^\s*(GSTOP|STAX|ACQSTOP)\b/i;

const HELP = `RUN LIST NEW STOP; a line that starts with a number is stored
Statements: LET DIM PRINT INPUT IF GOTO GOSUB RETURN FOR NEXT WAIT END REM, WAIT EVENT, ON ERROR GOTO
Commands: ${Object.keys(COMMANDS).join(" ")}
Functions: ${[...Object.keys(FUNCTIONS), ...LIBRARY.keys()].join(" ")}
`;

export interface TypedLine {
  readonly text: string;
  /** Replies to its prompts. Without them, a prompt waits for the next line from a terminal. */
  readonly answers?: readonly string[];
  /** Called once. `running`: what the line began is not over yet. */
  settle?(result: { output: string; error?: MclError; running?: true }): void;
}

export interface MonitorIo extends Machine {
  readonly lineLimitNs: Ns;
  print(text: string): void;
  programEnded(error?: MclError): void;
}

export class Monitor {
  program = Program.EMPTY;
  readonly #io: MonitorIo;
  readonly #waiting: TypedLine[] = [];
  readonly #prompts = new Set<(text: string) => void>();
  /** The typed lines that are running. There is more than one only when a stop command has jumped the queue. */
  readonly #typed = new Set<Task>();
  #running: Task | undefined;
  #runsAtTerminal = false;
  #lastError: MclError | undefined;

  constructor(io: MonitorIo) {
    this.#io = io;
  }

  /** For cells 1 and 2 of the common block: the stored program's error and where, or where it is running. */
  get status(): { readonly code: number; readonly line: number } {
    return { code: this.#lastError?.code ?? 0, line: (this.#running?.lineNumber ?? this.#lastError?.line) || 0 };
  }

  type(line: TypedLine): void {
    const [prompt] = this.#prompts;
    if (/^\s*STOP\s*$/i.test(line.text)) {
      const typed = [...this.#typed];
      this.#running?.stop();
      for (const task of typed) task.end(new MclError("STOPPED"));
      line.settle?.({ output: "" });
    } else if (STOPS_EQUIPMENT.test(line.text) && this.#typed.size < MAX_WAITING_LINES) {
      this.#take(line);
    } else if (prompt && !line.answers) {
      this.#prompts.delete(prompt);
      prompt(line.text);
      line.settle?.({ output: "" });
    } else if (this.#waiting.length >= MAX_WAITING_LINES) {
      this.#ownerOf(line).ended(new MclError("BUSY", `${MAX_WAITING_LINES} LINES ARE WAITING`));
    } else {
      this.#waiting.push(line);
      this.#takeWaitingLines();
    }
  }

  #takeWaitingLines(): void {
    while (this.#typed.size === 0) {
      const keepsAnswer = this.#runsAtTerminal && this.#running?.isAboutToPrompt;
      const line = this.#takeWaiting(({ answers }) => !keepsAnswer || answers !== undefined);
      if (!line) return;
      this.#take(line);
    }
  }

  #takeWaiting(isWanted: (line: TypedLine) => boolean): TypedLine | undefined {
    const line = this.#waiting.find(isWanted);
    if (line) remove(this.#waiting, line);
    return line;
  }

  #take(line: TypedLine): void {
    const owner = this.#ownerOf(line);
    const error = attempt(() => this.#obey(line, owner));
    if (error instanceof MclError) owner.ended(error);
  }

  #obey(line: TypedLine, owner: LineOwner): void {
    const text = line.text.trim();
    const [, word, ...range] = DIRECTIVE.exec(text) ?? [];
    const [first, last = first] = range.map((digits) => (digits ? Number(digits) : undefined));
    const directive = word?.toUpperCase();
    const tooMany = directive === "RUN" ? range[1] : directive === "NEW" && range[0];
    if (tooMany) throw new MclError("SYNTAX", `EXPECTED THE END OF THE LINE, FOUND "${tooMany}"`);
    if (directive === "RUN") this.#run(first, owner, !line.answers);
    else if (directive || /^\d/.test(text)) {
      if (directive === "LIST") owner.print(this.program.list(first, last));
      else if (directive === "HELP") owner.print(HELP);
      else if (directive === "NEW") this.#forget();
      else this.program = this.program.edited(text);
      owner.ended();
    } else this.#carryOut(text, owner);
  }

  #forget(): void {
    this.#running?.stop();
    this.program = Program.EMPTY;
    this.#io.variables.clear();
  }

  #carryOut(text: string, owner: Owner): void {
    const io = this.#io;
    const task = new Task(new Interpreter(this.program, { statements: parseLine(text) }, io), io, {
      ...owner,
      ended: (error) => {
        limit.cancel();
        this.#typed.delete(task);
        owner.ended(error);
        this.#takeWaitingLines();
      },
    });
    const limit = io.after(io.lineLimitNs, () =>
      task.end(new MclError("TIME LIMIT", `A TYPED LINE MAY TAKE ${formatDuration(io.lineLimitNs)}`)),
    );
    this.#typed.add(task);
    task.resume();
  }

  #run(firstLine: number | undefined, owner: LineOwner, atTerminal: boolean): void {
    const io = this.#io;
    const start = firstLine === undefined ? 0 : this.program.indexOf(firstLine);
    this.#running?.stop();
    this.#lastError = undefined;
    this.#runsAtTerminal = atTerminal;
    io.variables.clear();
    const limit = io.after(atTerminal ? 0 : io.lineLimitNs, owner.release);
    this.#running = new Task(new Interpreter(this.program, start, io), io, {
      ...owner,
      prompted: () => this.#takeWaitingLines(),
      ended: (error) => {
        limit.cancel();
        this.#running = undefined;
        this.#lastError = error;
        io.programEnded(error);
        owner.ended(error);
        // Deferred, because a RUN or NEW that is still being carried out may be what ended this task.
        if (this.#waiting.length > 0) io.after(0, () => this.#takeWaitingLines());
      },
    });
    this.#running.resume();
  }

  #ownerOf(line: TypedLine): LineOwner {
    const answers = line.answers && [...line.answers];
    let settle = line.settle;
    let output = "";
    const finish = (result: { error?: MclError; running?: true }) => {
      settle?.({ output, ...result });
      settle = undefined;
    };
    const print = (text: string) => {
      if (settle) output = (output + text).slice(-MAX_KEPT_OUTPUT);
      if (text) this.#io.print(text);
    };
    return {
      print,
      release: () => finish({ running: true }),
      ended: (error) => {
        if (error) this.#io.print(`${error.message}\n`);
        finish({ error });
      },
      ask: (question, answer) => {
        const typedAhead = answers ? undefined : this.#takeWaiting((other) => !other.answers);
        typedAhead?.settle?.({ output: "" });
        if (!answers && !typedAhead) {
          print(`${question}? `);
          this.#prompts.add(answer);
          finish({ running: true });
          return { cancel: () => this.#prompts.delete(answer) };
        }
        const given = typedAhead?.text ?? answers?.shift();
        if (given === undefined) throw new MclError("NO ANSWER TO THE PROMPT", `${question}? (give it in "answers")`);
        print(`${question}? ${given}\n`);
        answer(given);
        return undefined;
      },
    };
  }
}

interface LineOwner extends Owner {
  /** Gives the line's result now, although what the line started goes on running. */
  release(): void;
}
