import type { ProgramLauncher, ProgramTurn } from "../kernel/program.ts";
import type { JournalEntry } from "./journal.ts";

/** Stands in for a run's real programs: each takes the turns that the journal holds for it, and after them waits. */
export function recordedPrograms(journal: readonly JournalEntry[]): ProgramLauncher {
  const turns = new Map<string, ProgramTurn[]>();
  for (const entry of journal.toReversed()) {
    if (entry.type !== "program") continue;
    const remaining = turns.get(entry.node) ?? [];
    remaining.push(entry.turn);
    turns.set(entry.node, remaining);
  }
  return ({ node }) => ({ resume: () => turns.get(node)?.pop() ?? {}, kill() {} });
}
