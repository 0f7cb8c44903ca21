/** The PC's program (section 5.2). It does one menu item at a time; those given meanwhile wait in order. */
import { InputError } from "../../../../shared/kernel/errors.ts";
import type { CommandHandlers, Reply } from "../../../../shared/kernel/node.ts";
import { commandConsole } from "../../../../shared/scenario/console.ts";
import { EOF } from "../packets/characters.ts";
import type { TaskNames } from "../packets/task.ts";
import { ComPort, type PcEnv } from "./com-port.ts";
import { Dos } from "./dos.ts";
import { fileMenu } from "./file-menu.ts";
import { attempt, type MenuItems } from "./menu.ts";
import { networkMenu } from "./network-menu.ts";

type Menu = CommandHandlers<MenuItems>;

const MAX_WAITING = 256;

/** Programs may run programs, so the lines are counted over all that one `run` starts. */
const MAX_PROGRAM_LINES = 10_000;
const MAX_PROGRAM_DEPTH = 8;

export class Pc {
  readonly commands: Menu;
  readonly dos: Dos;
  readonly #env: PcEnv;
  readonly #items: MenuItems;
  readonly #menu: Menu;
  /** Menu items in the order that they were given. The first is the one that is running. */
  readonly #waiting: { readonly name: string; start(): void }[] = [];
  #program = { depth: 0, lines: 0 };

  constructor(env: PcEnv, items: MenuItems, taskNames: TaskNames) {
    this.#items = items;
    this.#env = env;
    this.dos = new Dos(env);
    this.#menu = {
      ...networkMenu({ env, com: new ComPort(env), dos: this.dos, taskNames }),
      ...fileMenu(this.dos),
      run: ({ file }, reply) => this.#run(file, reply),
    };
    const queued = Object.entries(this.#menu).map(([name, item]) => [
      name,
      (args: never, reply: Reply) => this.#enqueue(name, reply, (finishing) => item(args, finishing)),
    ]);
    this.commands = Object.fromEntries(queued);
  }

  get view() {
    return {
      directory: this.dos.directory,
      doing: this.#waiting[0]?.name,
      waiting: Math.max(0, this.#waiting.length - 1),
    };
  }

  #enqueue(name: string, reply: Reply, item: (reply: Reply) => void): void {
    if (this.#waiting.length > MAX_WAITING) {
      reply.fail(`the PC is busy, and ${MAX_WAITING} commands are already waiting`);
      return;
    }
    const next = () => {
      this.#waiting.shift();
      this.#waiting[0]?.start();
    };
    const finishing: Reply = {
      ok(value) {
        reply.ok(value);
        next();
      },
      fail(error) {
        reply.fail(error);
        next();
      },
    };
    const start = () => attempt(finishing, () => item(finishing));
    if (this.#waiting.push({ name, start }) === 1) start();
  }

  /** Lines are written as at the console. Those that begin with `#` or REM are comments. */
  #run(file: string, reply: Reply): void {
    const program = this.#program;
    if (program.depth === 0) program.lines = 0;
    if (program.depth >= MAX_PROGRAM_DEPTH)
      throw new InputError(`programs are nested more than ${MAX_PROGRAM_DEPTH} deep`);
    // DOS reads a batch file no further than its first Ctrl-Z.
    const [text = ""] = this.dos.readText(file).split(EOF);
    const steps = text
      .split(/\r\n|\r|\n/)
      .map((line, index) => ({ line: line.trim(), number: index + 1 }))
      .filter(({ line }) => !/^(#|rem\b|$)/i.test(line));
    const type = commandConsole(this.#env, this.#items, this.#menu);
    const runFrom = (index: number) => {
      const step = steps[index];
      const fail = (error: string) => {
        program.depth--;
        reply.fail(`${file}, line ${step?.number}: ${error}`);
      };
      if (!step) {
        program.depth--;
        reply.ok({ commands: steps.length });
      } else if (++program.lines > MAX_PROGRAM_LINES) {
        fail(`a program may run at most ${MAX_PROGRAM_LINES} commands`);
      } else {
        type(step, { ok: () => this.#env.after(0, () => runFrom(index + 1)), fail });
      }
    };
    program.depth++;
    runFrom(0);
  }
}
