import { expect, test } from "vitest";
import { History } from "../../../shared/lab/history.ts";

/** One line and one journal entry for each letter, from that position on. */
const commit = (first, letters, base = false) => ({
  base: base ? { scenario: {}, version: "" } : undefined,
  writes: [],
  firstEntry: first,
  journal: [...letters],
  chunks: [{ firstLine: first, lines: letters.length, sha256: letters }],
  firstLine: first,
  lines: letters.length,
  trace: letters,
});

function folded(archives, commits) {
  const history = new History();
  for (const archive of archives) history.addArchive(archive);
  for (const each of commits) history.addCommit(each);
  const { firstEntry, journal, chunks, firstLine, trace } = history.asCommit();
  return [firstEntry, journal.join(""), chunks.map(({ sha256 }) => sha256).join(""), firstLine, trace];
}

test("a base that is stored again replaces what it overlaps", () => {
  const commits = [commit(0, "ab", true), commit(2, "c", true), commit(3, "d"), commit(2, "cdef", true)];
  expect(folded([], commits)).toEqual([0, "abcdef", "abcdef", 0, "abcdef"]);
});

test("what lies before lost commits is forgotten, and never joined to what follows", () => {
  expect(folded([], [commit(0, "ab", true), commit(4, "ef", true)])).toEqual([4, "ef", "ef", 4, "ef"]);
});

test("an archive of a future that the broker lost gives way to what ran instead", () => {
  const archives = [commit(0, "ab"), commit(2, "XYZ")];
  expect(folded(archives, [commit(2, "c", true)])).toEqual([0, "abc", "abc", 2, "c"]);
  expect(folded([...archives, commit(2, "c")], [commit(3, "d", true)])).toEqual([0, "abcd", "abcd", 3, "d"]);
});
