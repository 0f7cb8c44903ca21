/** Each system call's use of the registers (section 6.2), around the same call that a TypeScript task makes. */
import { hex } from "../../kernel/bytes.ts";
import { type Calls, LAST_INTERRUPT, type System } from "../executive/task.ts";
import type { Registers } from "../mcs51/registers.ts";
import { SendMistake } from "../router.ts";
import type { Chip } from "./chip.ts";
import type { CallName } from "./firmware-map.ts";
import { writeAt } from "./messages-in-ram.ts";

export interface Caller {
  readonly system: System;
  readonly cpu: Registers;
  readonly chip: Chip;
  /** Reports a mistake in place of making the call, and takes the time of a call. */
  refuse(address: number, mistake: string): Calls;
}

function* withInterrupt({ system, cpu, refuse }: Caller, call: "enableInterrupt" | "disableInterrupt"): Calls {
  if (cpu.a <= LAST_INTERRUPT) yield* system[call](cpu.a);
  else yield* refuse(cpu.a, `named interrupt ${hex(cpu.a, 2)}, and the last is 0F`);
}

export const CALLS: Readonly<Record<CallName, (caller: Caller) => Calls>> = {
  *RQALLOCATE({ system, cpu, chip }) {
    cpu.a = yield* system.allocate();
    chip.messages.forget(cpu.a);
  },
  *RQCREATETASK({ system, cpu }) {
    cpu.a = yield* system.createTask(cpu.dptr);
  },
  *RQDEALLOCATE({ system, cpu, chip, refuse }) {
    if (chip.pool.isTaken(cpu.a)) yield* system.deallocate(cpu.a);
    else yield* refuse(cpu.a, `deallocated ${hex(cpu.a, 2)}, which is not a buffer in use`);
  },
  *RQDELETETASK({ system, cpu }) {
    cpu.a = yield* system.deleteTask(cpu.a);
  },
  RQDISABLEINTERRUPT: (caller) => withInterrupt(caller, "disableInterrupt"),
  RQENABLEINTERRUPT: (caller) => withInterrupt(caller, "enableInterrupt"),
  *RQGETFUNCTIONIDS({ system, cpu }) {
    writeAt(system.memory, cpu.dptr, 0, yield* system.getFunctionIds());
  },
  *RQSENDMESSAGE({ system, cpu, chip, refuse }) {
    const message = chip.messages.read(cpu.dptr);
    if (!message) return yield* refuse(cpu.dptr, `sent the message at ${hex(cpu.dptr, 4)}, whose length is under 7`);
    try {
      yield* system.sendMessage(message);
    } catch (error) {
      if (!(error instanceof SendMistake)) throw error;
      yield* refuse(cpu.dptr, `${error.mistake} (it is at ${hex(cpu.dptr, 4)})`);
    }
  },
  RQSETINTERVAL: ({ system, cpu }) => system.setInterval(cpu.a),
  *RQWAIT({ system, cpu }) {
    const { status, message } = yield* system.wait(cpu.a & 0b111, cpu.b);
    cpu.a = status;
    if (!message) return;
    // Section 6.2.10.2 puts the pointer in R6 and R7, and a comment in Figure 6-20 in DPTR.
    cpu.dptr = message.buffer;
    cpu.store(cpu.register(6), message.buffer >> 8);
    cpu.store(cpu.register(7), message.buffer);
  },
};
