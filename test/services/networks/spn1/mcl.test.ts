import fc from "fast-check";
import { expect, test } from "vitest";
import { NETWORKS } from "../../../../services/networks/index.ts";
import { attempt, MclError } from "../../../../services/networks/spn1/mcl/errors.ts";
import { parseLine } from "../../../../services/networks/spn1/mcl/parse-line.ts";
import { Program } from "../../../../services/networks/spn1/mcl/program.ts";
import { COMMANDS, FUNCTIONS } from "../../../../services/networks/spn1/mcl/syntax.ts";
import { spn1 } from "../../../../services/networks/spn1/network.ts";
import { resolveScenario } from "../../../../shared/scenario/resolve.ts";
import { simulate, withTamperedNode } from "../../../support/simulate.ts";
import { bench, idle, mcl } from "./bench.ts";

const typed = (...lines) => bench(lines.map((line) => mcl("0s", "mca", line))).said;

test.each([
  ["print 2 + 3 * 4, -2 ^ 2, 2 ^ -1, 7 mod 4, (1 + 1) / 3", "14 -4 0.5 3 0.6666667"],
  ["PRINT 1 < 2 AND NOT 2 < 1; 1 = 2 OR 0; INT(-1.5); SQR(16)", "10-24"],
  ['LET a = 1: DIM B(3): B(3) = A + 1: PRINT "Mixed: "; b(3)', "Mixed: 2"],
  ["FOR I = 3 TO 1 STEP -1: FOR J = 2 TO I: PRINT I; J,: NEXT: NEXT I", "32 33 22 "],
  ["IF 0 THEN PRINT 1: PRINT 2 ELSE IF 1 THEN PRINT 3 ELSE PRINT 4", "3"],
  ["WAIT 2.5: PRINT INT(TIME * 10)", "25"],
  ["PRINT TAN(1), SQRT(4), LN(2), ASIN(1), ACOS(1), LOG10(1000)", "1.557408 2 0.6931472 1.570796 0 3"],
  ["PRINT DEG(ATAN2(1, -1)), SIN(RAD(30)), MIN(2, 3), MAX(2, 3), ROUND(-2.5), FIX(-1.5)", "135 0.5 2 3 -3 -1"],
  ["MAX = 5: MIN(1) = 7: C(1) = C(1) + 1: PRINT MAX, MIN(1), C(1), MAX(MAX, 6)", "5 7 1 6"],
  ["PRINT ERF(1)", "ERROR 15: NO SUCH FUNCTION OR ARRAY: ERF"],
  ["PRINT SQRT 4", "ERROR 6: BAD ARGUMENT: SQRT NEEDS ITS ARGUMENT IN BRACKETS"],
  ["PRINT MAX(1, 2, 3)", "ERROR 6: BAD ARGUMENT: MAX TAKES TWO ARGUMENTS"],
  ["PRINT ASIN(2)", "ERROR 5: NUMBER OUT OF RANGE"],
  ["PRINT 2 3; 4", "2 34"],
  ["FOR X = 0 TO 1 STEP 0.1: N = N + 1: L = X: NEXT: PRINT N, L", "11 1"],
  ["FOR X = 0.3 TO 0 STEP -0.1: PRINT X,: NEXT", "0.3 0.2 0.1 0 "],
  ["FOR I = 1 TO 9: PRINT I;: I = 2 * I: NEXT", "137"],
  ["ACQ 1, 1, E1: WAIT EVENT E2", "ERROR 6: BAD ARGUMENT: NO AXIS OR ACQ HAS AN EVENT OF THAT NAME"],
  ["ACQ 1, 1, 64", "ERROR 6: BAD ARGUMENT: THE EVENT MUST BE 0 TO 63"],
  ["LIST 20, 10", "ERROR 6: BAD ARGUMENT: THE FIRST LINE, 20, COMES AFTER THE LAST, 10"],
  ["NEW 10", 'ERROR 1: SYNTAX: EXPECTED THE END OF THE LINE, FOUND "10"'],
  ["PRINT 1 / 0", "ERROR 4: DIVISION BY ZERO"],
  ["PRINT 1E38 * 10", "ERROR 5: NUMBER OUT OF RANGE"],
  ["DIM A(2): A(3) = 1", "ERROR 3: SUBSCRIPT OUT OF RANGE: A(3)"],
  ["DIM A(8000), B(8000)", "ERROR 9: OUT OF MEMORY: THERE IS ROOM FOR 8192 REALS"],
  ["RETURN", "ERROR 7: RETURN WITHOUT GOSUB"],
  ["GOTO 5", "ERROR 2: NO SUCH LINE: 5"],
  ["SENDV", 'ERROR 1: SYNTAX: EXPECTED "=" SINCE SENDV IS NOT A COMMAND, FOUND THE END OF THE LINE'],
  ["GSTOP", "ERROR 14: NOT IN THIS CRATE: GSTOP"],
  ["WRSPEC", 'ERROR 10: NO ANSWER TO THE PROMPT: FILE NAME? (give it in "answers")'],
])("%s", (line, said) => expect(typed(line)).toEqual([said]));

test("lines are stored in order, replaced, deleted, listed and run", () => {
  const lines = ["30 END", "10 GOSUB 40", "20 PRINT 0", "20", "40 PRINT 1", "40 PRINT 2: RETURN"];
  expect(typed(...lines, "list", "LIST 30, 40", "RUN").slice(-3)).toEqual([
    "10 GOSUB 40\n30 END\n40 PRINT 2: RETURN",
    "30 END\n40 PRINT 2: RETURN",
    "2",
  ]);
});

test("an error gives its code and line, and can be trapped", () => {
  expect(typed("10 GOSUB 10", "RUN").at(-1)).toMatch(/^ERROR 9 IN LINE 10: OUT OF MEMORY/);
  expect(typed("10 ON ERROR GOTO 30", "20 CLSPEC 9", "30 PRINT ERR, ERL", "RUN").at(-1)).toBe("6 20");
});

test("a prompt takes its answer from the command, or from the next line at the console", () => {
  const atConsole = (at, line) => ({ at, node: "mca", do: "console", args: { line } });
  const run = bench([
    mcl("0s", "mca", "INPUT X: PRINT 2 * X", ["4"]),
    atConsole("1s", "INPUT Y: PRINT -Y"),
    atConsole("2s", "5"),
  ]);
  expect(run.said).toEqual(["X? 4\n8"]);
  expect(run.screen("mca")).toBe("X? 4\n8\nY? -5\n");
});

test.each([
  ["a typed line", ["INPUT X: INPUT Y: PRINT X - Y", "5", "3", "PRINT 9"], "X? 5\nY? 3\n2\n9\n"],
  ["a program", ["5 INPUT X", "6 INPUT Y: PRINT X - Y", "RUN", "5", "6", "LIST 5"], "X? 5\nY? 6\n5 INPUT X\n-1\n"],
  ["a command", ["WRSPEC 1", "RUN1", "LIST"], "FILE NAME? RUN1\nRUN1.SPC SAVED, 1040 BYTES\n"],
])("lines typed ahead answer the prompts of %s", (_, lines, screen) => {
  const run = bench(lines.map((line) => ({ at: "1s", node: "mca", do: "console", args: { line } })));
  expect(run.screen("mca")).toBe(screen);
  expect(run.results.map(({ ok }) => ok)).toEqual(lines.map(() => true));
});

test("a program may have any letter case, blank lines and CRLF, and a faulty one is refused with its line", () => {
  expect(bench([], { mca: { program: "\r\n10 print 1\r\n\r\n  20 Print 2\r\n" } }).screen("mca")).toBe("1\n2\n");
  expect(() => resolveScenario(idle([], { crate: { program: "10 PRINT 1\n20 AXIS 1" } }), NETWORKS)).toThrow(
    /nodes.crate.program: ERROR 1 IN LINE 20/,
  );
});

test.each(["10 GOTO 10", "10 PRINT 1: GOTO 10", "10 WAIT 0: GOTO 10", "10 ON ERROR GOTO 10: X = 1 / 0"])(
  "the endless loop %s costs few wake-ups, and STOP ends it",
  (program) => {
    const wakeUps = [];
    const counting = withTamperedNode(spn1, "mca", (env) => ({
      after: (delayNs, action) => env.after(delayNs, () => wakeUps.push(env.now()) && action()),
    }));
    const run = simulate(idle([mcl("5s", "mca", "PRINT 1"), mcl("10s", "mca", "stop")], { mca: { program } }), [
      counting,
    ]);
    expect(run.results.map(({ ok }) => ok)).toEqual([true, true]);
    expect(new Set(wakeUps).size).toBeLessThan(10 * 25);
    expect(wakeUps.at(-1)).toBeLessThanOrEqual(10e9);
    expect(run.notes("terminal").at(-1).text).toMatch(/STOPPED IN LINE 10\n$/);
  },
);

test("every line has its result within the limit", () => {
  const script = [mcl("0s", "mca", "RUN"), mcl("1s", "mca", "WAIT EVENT 1")];
  const { results } = bench(script, { mca: { program: "10 GOTO 10", autorun: false, lineLimit: "5s" } });
  expect(results).toMatchObject([
    { t: 5e9, value: { running: true } },
    { t: 6e9, error: expect.stringContaining("TIME LIMIT") },
  ]);
});

const WORDS = [
  ...Object.keys({ ...COMMANDS, ...FUNCTIONS }),
  ...'IF THEN ELSE FOR TO NEXT GOTO GOSUB PRINT DIM WAIT INPUT RUN NOT A R 0 1 10 1E39 ( ) , : = - ^ " "F"'.split(" "),
];
const wordSalad = fc.array(fc.constantFrom(...WORDS), { maxLength: 8 }).map((words) => words.join(" "));

test("any text is parsed or refused with an MCL error", () => {
  const texts = fc.oneof(
    wordSalad,
    fc.string({ unit: "binary", maxLength: 300 }),
    fc.nat(300).map((n) => `A=${"(".repeat(n)}`),
  );
  const property = fc.property(texts, (text) => {
    expect(attempt(() => parseLine(text))).toSatisfy((got) => Array.isArray(got) || got instanceof MclError);
    expect(attempt(() => Program.EMPTY.edited(text))).toSatisfy(
      (got) => got instanceof Program || got instanceof MclError,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test("any command with any arguments gets its result", () => {
  const argument = fc.constantFrom("0", "1", "2", "10", "-1", "0.4", "1E30", "R", "R(70)", '"F"', '""');
  const line = fc
    .tuple(fc.constantFrom(...Object.keys(COMMANDS), "WAIT", "WAIT EVENT"), fc.array(argument, { maxLength: 4 }))
    .map(([name, args]) => `${name} ${args.join()}`);
  const lines = fc.sample(fc.oneof(line, line, wordSalad), { seed: 1, numRuns: 1500 });
  const script = lines.map((text, index) => mcl(`${index}s`, index % 2 ? "mca" : "crate", text, ["1"]));
  const settings = { lineLimit: "2s", channels: 16 };
  const { results, violations } = bench(script, { mca: settings, crate: { lineLimit: "2s" } }, "1600s");
  expect(results.filter(({ ok, error }) => ok || /^ERROR \d+/.test(error))).toHaveLength(lines.length);
  expect(violations).toEqual([]);
});
