import * as z from "zod";
import { duration, flag, name, text } from "../fields/fields.ts";
import { type FieldPath, FieldProblem } from "../fields/problem.ts";
import { messageOf } from "../kernel/errors.ts";
import { SECOND } from "../kernel/time.ts";

const word = text().refine((given) => !given.includes("\0"), "cannot hold a NUL character");

/** A node's `exec` field: a real program that runs in virtual time. */
export const execSettings = z.object({
  command: z
    .array(word)
    .min(1, "is empty; name the program")
    .describe("The program and its arguments, with no shell. {device} stands for its serial device"),
  device: word.default("/dev/ttyUSB0").describe("The path that the program opens"),
  env: z.record(z.string(), word).default({}).describe("Added to its environment"),
  prints: text(4096).optional().describe("A regular expression that some line of its output must match"),
  never: text(4096).optional().describe("A regular expression that no line of its output may match"),
  cwd: word.optional().describe("Where it runs; by default, the scenario's folder"),
  latency: duration(0, SECOND).default(0).describe("From its write until the first bit leaves"),
  port: name().optional().describe("Which of the node's serial ports it takes, if it has several"),
  preempt: flag().optional().describe("Its threads may switch at every system call that is trapped, as the seed says"),
  image: text(255).optional().describe("In compose, an image that holds Multidrop and the program"),
});

export type ExecSettings = z.output<typeof execSettings>;

export function checkExec({ command, device, env, prints, never }: ExecSettings, path: FieldPath): void {
  if (command[0] === "") throw new FieldProblem([...path, "command"], "begins with an empty word; name the program");
  if (device === "") throw new FieldProblem([...path, "device"], "is empty; give a path, like /dev/ttyS0");
  const badName = Object.keys(env).find((variable) => !/^[^=\0]+$/.test(variable));
  if (badName !== undefined) throw new FieldProblem([...path, "env", badName], "cannot be the name of a variable");
  for (const [field, pattern] of Object.entries({ prints, never })) {
    try {
      new RegExp(pattern ?? "");
    } catch (error) {
      throw new FieldProblem([...path, field], messageOf(error));
    }
  }
}
