/** Picks from a crash report the lines that lead to the bug: its first line, and the inner end of each stack. */
import { beginsPanic, beginsSanitizerReport } from "../engine/crash-report.ts";

/** A frame, or a line that belongs to one. */
const STACK_LINE = new RegExp(
  [
    /^\s+#\d+ /, // A sanitizer's.
    /^==\d+==\s+(at|by) 0x/, // valgrind's.
    /^\s+(at|from) \S/, // Java's, Node's, Ruby's and Rust's.
    /^\s+\.\.\. \d+ more$/,
    /^\s+\d+: +\S/, // Rust's.
    /^\t\S.*:\d+( |$)/, // Go's.
    /^(created by \S+.*|panic\(.*\)|[\w/.-]+\.[\w.()*[\]]+\(.*\))$/,
  ]
    .map(({ source }) => source)
    .join("|"),
);

/** A frame of a language's runtime or of a sanitizer. Rust's alone can fill the room before the program's own come. */
const RUNTIME_FRAME =
  /__libc_start|\b_start \(|libsanitizer\/|compiler-rt\/|\/rustc\/|\/src\/runtime\/|at java\.base\/|\bnode:\w|\/lib\/python[\d.]*\/|"<frozen /;

/** ASan's map of memory, valgrind's summaries and Go's other goroutines. */
const PADDING = /^(\s|==|=>0x|Shadow byte|goroutine \d+ )/;
const PYTHON = /^Traceback \(most recent call last\)/;
const RUST = /^thread .* panicked at /;
const FATAL_SIGNAL = /^==\d+== Process terminating with default action of signal (?!15 )/;
const END = /^(SUMMARY: |Shadow bytes|==\d+== ?(ABORTING|HEAP SUMMARY))/;

/** The first stack says where it went wrong. The others, such as where the memory was freed, get less room. */
const STACK_LINES = [10, 4, 4];

/** So many lines may stand between the first line and its stack, or between two stacks. */
const MAX_HEADING = 6;

/** A blank line, a rule, a row of carets, or valgrind's greeting. */
export const saysNothing = (line: string) =>
  /^(==\d+==)?[\s=^~]*$|^==\d+== (Memcheck, |Copyright |Using Valgrind|Command: )/.test(line);

export const mayBeginReport = (line: string) =>
  beginsSanitizerReport(line) || beginsPanic(line) || PYTHON.test(line) || FATAL_SIGNAL.test(line);

/** Any program may print `Error: …`, so most first lines count only once a stack follows. Rust and UBSan may print none. */
export const provesReport = (line: string) =>
  STACK_LINE.test(line) || beginsSanitizerReport(line) || PYTHON.test(line) || RUST.test(line);

/** Whether a line that follows a report's first is of the report, rather than something else that the program says. */
export const isReportMatter = (line: string) => STACK_LINE.test(line) || PADDING.test(line);

/** Whether a line of a report may give the path of a source file or of a program. */
export const namesCode = (line: string) =>
  STACK_LINE.test(line) || /^(\s+File "|SUMMARY: \w+Sanitizer: )/.test(line) || beginsSanitizerReport(line);

/** Python puts the innermost frame last, and then the exception. */
function ofTraceback(lines: readonly string[]): number[] {
  const found = lines.findIndex((line, index) => index > 0 && !/^\s/.test(line));
  const exception = found < 0 ? lines.length - 1 : found;
  const frames = lines.flatMap((line, index) => (index < exception && /^\s+File "/.test(line) ? index : []));
  // The program's own frames matter more than those of the libraries that it called.
  const own = frames.filter((index) => !RUNTIME_FRAME.test(lines[index] ?? ""));
  const shown = [...own.slice(-4), ...frames.slice(-1)];
  const withSource = (index: number) => (/^\s{4}/.test(lines[index + 1] ?? "") ? [index, index + 1] : index);
  return [0, ...shown.flatMap(withSource), exception];
}

/** Its innermost line, and then the program's own. Go and Rust give each frame's file on a line of its own. */
function ofStack(stack: readonly number[], lines: readonly string[], room: number): number[] {
  const fileOf = (index: number) => (/^(\s+\d+: |[^\s=])/.test(lines[index] ?? "") ? lines[index + 1] : lines[index]);
  const own = stack.filter((index) => !RUNTIME_FRAME.test(fileOf(index) ?? ""));
  return [...new Set([...stack.slice(0, 1), ...own])].slice(0, room);
}

/** Takes a report's first line and what the program printed next, and gives the indexes of those worth showing. */
export function tellingLines(lines: readonly string[]): number[] {
  const [first = ""] = lines;
  if (PYTHON.test(first)) return ofTraceback(lines);
  const parts: { heading: number[]; stack: number[] }[] = [];
  let heading: number[] = [];
  for (const [index, line] of lines.entries()) {
    const isAnother = mayBeginReport(line) || line.startsWith("goroutine ");
    if (END.test(line) || heading.length > MAX_HEADING || (parts.length > 0 && isAnother)) break;
    if (index === 0 || !STACK_LINE.test(line)) heading.push(index);
    else if (heading.length === 0) parts.at(-1)?.stack.push(index);
    else {
      parts.push({ heading, stack: [index] });
      heading = [];
    }
  }
  // Rust gives its message on the second line, and by default no stack.
  if (parts.length === 0) return RUST.test(first) ? heading.slice(0, 2) : [0];
  return STACK_LINES.flatMap((room, index) => {
    const part = parts[index];
    return part ? [...part.heading, ...ofStack(part.stack, lines, room)] : [];
  });
}
