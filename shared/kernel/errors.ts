/** The user's input is wrong. The message names the cause; exit status 2. */
export class InputError extends Error {
  override readonly name = "InputError";
}

/** A broker or a process could not be reached or started, or output could not be written; exit status 3. */
export class UnreachableError extends Error {
  override readonly name = "UnreachableError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A user's real program cannot be started, or cannot be kept in virtual time. The message says why; exit status 2. */
export class ProgramRefusal extends InputError {}
