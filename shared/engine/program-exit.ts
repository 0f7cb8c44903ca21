/** The check on how real programs end, and on what their sanitizers report. */
import type { NoteEvent } from "../kernel/trace.ts";
import type { Check } from "../network/definition.ts";
import { BUILT_IN } from "../scenario/check-names.ts";
import { beginsPanic, beginsSanitizerReport } from "./crash-report.ts";
import { printedLine, quoted } from "./printed-line.ts";

/** A panic within this many lines of a program's end is taken to be the cause of that end. */
const PANIC_LINES = 200;

/** What a program has printed since its power came on. */
export class ProgramLife {
  /** The first line of its first sanitizer's report. */
  sanitized: string | undefined;
  #last: string | undefined;
  #panic: string | undefined;
  #sincePanic = 0;

  get #lineToQuote(): string | undefined {
    return this.sanitized ?? (this.#sincePanic <= PANIC_LINES ? this.#panic : undefined) ?? this.#last;
  }

  printed(line: string): void {
    if (line.trim()) this.#last = line;
    if (beginsSanitizerReport(line)) this.sanitized ??= line;
    this.#sincePanic++;
    if (beginsPanic(line)) [this.#panic, this.#sincePanic] = [line, 0];
  }

  exitText({ node, signal, code }: NoteEvent): string {
    const how = signal ? `was killed by ${signal}` : `exited with status ${code}`;
    const line = this.#lineToQuote;
    return `the program of ${node} ${how}${line === undefined ? "" : `, after printing ${quoted(line)}`}`;
  }
}

export const hasFailed = ({ what, code, stopping }: NoteEvent) => what === "exited" && code !== 0 && !stopping;

export function exitCheck(programs: readonly string[]): Check {
  return {
    name: BUILT_IN.programExit,
    summary: "A real program that ends does so with status 0, and no sanitizer reports an error in it",
    judges: "a program that ends",
    wireOnly: true,
    start({ report, judged }) {
      const lives = new Map(programs.map((node) => [node, new ProgramLife()]));
      /**
       * A sanitizer's error is reported only when the program ends, so that all of the sanitizer's output comes first
       * in the trace.
       */
      function end(node: string, exit?: NoteEvent): void {
        const life = lives.get(node);
        if (!life) return;
        const { sanitized } = life;
        lives.set(node, new ProgramLife());
        if ((exit && !exit.stopping) || sanitized !== undefined) judged();
        if (exit && hasFailed(exit)) report(life.exitText(exit));
        else if (sanitized !== undefined) report(`a sanitizer in the program of ${node} reported ${quoted(sanitized)}`);
      }
      return {
        event(event) {
          if (event.type === "fault" && event.fault === "power-off") end(event.node ?? "");
          if (event.type !== "note") return;
          const line = printedLine(event);
          if (line !== undefined) lives.get(event.node)?.printed(line);
          if (event.what === "exited") end(event.node, event);
        },
        finish() {
          for (const node of programs) end(node);
        },
      };
    },
  };
}
