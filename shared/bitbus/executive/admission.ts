/** Whether the executive can take one more task (section 7.1). Initialisation and CREATE_TASK ask alike. */
import { STATUS } from "../message.ts";
import type { TaskDescriptor } from "./task.ts";
import { PRIVATE_FUNCTION } from "./task.ts";

export const MAX_TASKS = 8;
const REGISTER_BANKS = [0, 1, 2, 3];

export interface Admitted {
  readonly descriptor: TaskDescriptor;
  readonly registerBank: number;
}

/** Gives the task with its register bank, or the status that refuses it. */
export function admit(existing: readonly Admitted[], descriptor: TaskDescriptor): Admitted | number {
  const { functionId, priority } = descriptor;
  if (existing.length >= MAX_TASKS) return STATUS.E_MAX_TASKS;
  const isDuplicate = existing.some((task) => task.descriptor.functionId === functionId);
  if (isDuplicate && functionId !== PRIVATE_FUNCTION) return STATUS.E_FID;

  // Tasks may share a bank only if they cannot pre-empt one another.
  const user = (bank: number) => existing.find((task) => task.registerBank === bank);
  const candidates = descriptor.registerBank === undefined ? REGISTER_BANKS : [descriptor.registerBank];
  const registerBank =
    candidates.find((bank) => !user(bank)) ?? candidates.find((bank) => user(bank)?.descriptor.priority === priority);
  return registerBank === undefined ? STATUS.E_REGS : { descriptor, registerBank };
}
