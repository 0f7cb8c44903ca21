/** A whole run as one base commit. Its journal may be too long for memory, so it also travels apart from the rest. */
import * as z from "zod";
import { asJson } from "../broker/json.ts";
import { count } from "../broker/messages.ts";
import { type JournalEntry, journalEntry } from "../engine/journal.ts";
import { UnreachableError } from "../kernel/errors.ts";
import type { Json } from "../kernel/json.ts";
import { type Commit, commitSchema } from "./commit.ts";
import { JournalSpool, type SpooledJournal } from "./journal-spool.ts";

const PIECE_CHARACTERS = 1024 * 1024;

export type Snapshot = Omit<Commit, "journal"> & { readonly journal: SpooledJournal };

/** A lab of release 0.2.0 does not count the entries, and sends them all at once. */
const headSchema = commitSchema.extend({ entries: count.optional() });

const pieceSchema = z.array(journalEntry);

export const asCommit = (snapshot: Snapshot): Commit => ({ ...snapshot, journal: [...snapshot.journal] });

/** What is sent first: all but the journal, and how many entries that has. */
export const headOf = (snapshot: Snapshot): Json =>
  asJson({ ...snapshot, journal: [], entries: snapshot.journal.length });

/** The entries from that one on, as many as suit one message. */
export function pieceOf(journal: SpooledJournal, from: number): Json {
  const piece: JournalEntry[] = [];
  let characters = 0;
  for (const entry of journal.from(from)) {
    piece.push(entry);
    characters += JSON.stringify(entry).length;
    if (characters >= PIECE_CHARACTERS) break;
  }
  return asJson(piece);
}

/** Puts a snapshot together again. The run may have gone on since its head was sent, so later entries are left out. */
export async function receiveSnapshot(head: Json, pieceFrom: (from: number) => Promise<unknown>): Promise<Snapshot> {
  const { entries, journal, ...rest } = headSchema.parse(head);
  const spool = new JournalSpool();
  const wanted = entries ?? journal.length;
  for (const entry of journal) spool.push(entry);
  while (spool.length < wanted) {
    const piece = pieceSchema.safeParse(await pieceFrom(spool.length)).data;
    if (!piece?.length) throw new UnreachableError("the lab stopped before it had sent its whole journal");
    for (const entry of piece) spool.push(entry);
  }
  spool.truncate(wanted);
  return { ...rest, journal: spool.snapshot() };
}
