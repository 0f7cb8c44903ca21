import fc from "fast-check";
import { expect, test } from "vitest";
import { JournalSpool } from "../../../shared/lab/journal-spool.ts";
import { headOf, pieceOf, receiveSnapshot } from "../../../shared/lab/snapshot.ts";

const entry = (t, size) => ({ t, type: "returned", node: "é\n".repeat(size) });

test("a spool holds what an array would, in memory and in its file, and a snapshot never changes", () => {
  const change = fc.oneof(
    { weight: 5, arbitrary: fc.record({ size: fc.nat(12_000) }) },
    fc.record({ drop: fc.nat(9) }),
  );
  const holds = (changes, from) => {
    const spool = new JournalSpool(100_000);
    let array = [];
    const moments = changes.map(({ size, drop }, t) => {
      array = size === undefined ? array.slice(0, Math.max(0, array.length - drop)) : [...array, entry(t, size)];
      if (size === undefined) spool.truncate(array.length);
      else spool.push(array.at(-1));
      return [spool.snapshot(), array];
    });
    for (const [snapshot, then] of moments) {
      expect([snapshot.length, [...snapshot], [...snapshot.from(from)]]).toEqual([then.length, then, then.slice(from)]);
    }
  };
  fc.assert(fc.property(fc.array(change, { minLength: 40, maxLength: 50 }), fc.nat(20), holds), {
    seed: 1,
    numRuns: 20,
  });
});

test("a snapshot travels in pieces, without the entries that came after its head", async () => {
  const spool = new JournalSpool();
  const grow = () => spool.push(entry(spool.length, 100_000));
  for (let count = 0; count < 10; count++) grow();
  const checkpoint = { epoch: 0, t: 0, faults: [], absent: [], unanswered: [] };
  const empty = { format: 1, checkpoint, ended: false, writes: [], chunks: [], trace: "" };
  const sent = { ...empty, firstEntry: 0, firstLine: 0, lines: 0, journal: spool.snapshot() };
  const asked = [];
  const received = await receiveSnapshot(headOf(sent), async (from) => {
    asked.push(from);
    grow();
    return pieceOf(spool.snapshot(), from);
  });
  expect([asked, [...received.journal]]).toEqual([[0, 4, 8], [...sent.journal]]);
  await expect(receiveSnapshot(headOf(sent), async () => [])).rejects.toThrow("before it had sent its whole journal");
});
