import * as z from "zod";
import { choice, duration, flag, name, text } from "../fields/fields.ts";
import { type FieldPath, FieldProblem } from "../fields/problem.ts";
import { messageOf } from "../kernel/errors.ts";
import { SECOND } from "../kernel/time.ts";

/** In `command`, `cwd` and `env`, it stands for a folder that is the node's disk. */
export const DISK = "{disk}";

const word = text().refine((given) => !given.includes("\0"), "cannot hold a NUL character");

const pattern = text(4096).superRefine((given, context) => {
  try {
    new RegExp(given);
  } catch (error) {
    context.addIssue({ code: "custom", message: messageOf(error) });
  }
});

const debianPackage = text(255).refine(
  (given) => /^[a-z\d][a-z\d+.-]+(:[a-z\d]+)?(=[\w+.:~-]+)?$/.test(given),
  "is not one Debian package; write its name, like libmodbus5, or NAME=VERSION",
);

/** What any guest's printed lines are judged by. */
export const outputFields = {
  prints: pattern.optional().describe("A regular expression that some line of its output must match"),
  never: pattern.optional().describe("A regular expression that no line of its output may match"),
  recovers: pattern
    .optional()
    .describe("A regular expression that, in a campaign, some line after the last heal must match"),
};

/** A node's `exec` field: a real program that runs in virtual time. */
export const execSettings = z.object({
  command: z
    .array(word)
    .min(1, "is empty; name the program")
    .describe(
      "The program and its arguments, with no shell. {device} stands for its serial device, and {disk} for its node's disk",
    ),
  device: word.default("/dev/ttyUSB0").describe("The path that the program opens"),
  env: z.record(z.string(), word).default({}).describe("Added to its environment"),
  ...outputFields,
  cwd: word.optional().describe("Where it runs; by default, the scenario's folder. {disk} is its node's disk"),
  folder: word
    .optional()
    .describe("With a cwd on {disk}, where a relative program is found; by default, the scenario's folder"),
  latency: duration(0, SECOND).default(0).describe("From its write until the first bit leaves"),
  // This has no default, so that scenarios without it are written and compared as in earlier releases.
  direction: choice(["auto", "rts"])
    .optional()
    .describe("What turns its RS-485 driver on: the adapter by itself (auto, the default), or RTS"),
  port: name().optional().describe("Which of the node's serial ports it takes, if it has several"),
  preempt: flag().optional().describe("Its threads may switch at every system call that is trapped, as the seed says"),
  packages: z.array(debianPackage).optional().describe("In a container, the Debian packages that its image needs"),
  build: word
    .optional()
    .describe("In a container, a shell command that builds the program in a copy of the scenario's folder"),
  image: text(255).optional().describe("In a container, an image of your own that holds Multidrop"),
});

export type ExecSettings = z.output<typeof execSettings>;

export const runsOnDisk = ({ cwd }: Pick<ExecSettings, "cwd">) => cwd?.startsWith(DISK) ?? false;

/** The one real folder that the settings name: that from which a relative program is found. */
export const folderOf = (exec: Pick<ExecSettings, "cwd" | "folder">) => (runsOnDisk(exec) ? exec.folder : exec.cwd);

export function withFolder<Settings extends Pick<ExecSettings, "cwd" | "folder">>(
  exec: Settings,
  change: (folder: string | undefined) => string | undefined,
): Settings {
  return runsOnDisk(exec) ? { ...exec, folder: change(exec.folder) } : { ...exec, cwd: change(exec.cwd) };
}

function checkFolders({ cwd = "", folder }: ExecSettings, path: FieldPath): void {
  const [first, ...rest] = cwd.split("/");
  if (cwd.includes(DISK) && (first !== DISK || rest.some((part) => part === ".." || part.includes(DISK)))) {
    throw new FieldProblem([...path, "cwd"], `must be ${DISK} or a folder within it, like ${DISK}/logs`);
  }
  if (folder !== undefined && first !== DISK) {
    throw new FieldProblem([...path, "folder"], `is only for a program whose cwd is on ${DISK}; use cwd instead`);
  }
}

export function checkExec(exec: ExecSettings, path: FieldPath): void {
  const { command, device, env } = exec;
  checkFolders(exec, path);
  if (command[0] === "") throw new FieldProblem([...path, "command"], "begins with an empty word; name the program");
  if (device === "") throw new FieldProblem([...path, "device"], "is empty; give a path, like /dev/ttyS0");
  if (exec.image !== undefined && exec.packages)
    throw new FieldProblem([...path, "packages"], 'cannot go with "image"; install them in that image');
  const badName = Object.keys(env).find((variable) => !/^[^=\0]+$/.test(variable));
  if (badName !== undefined) throw new FieldProblem([...path, "env", badName], "cannot be the name of a variable");
}
