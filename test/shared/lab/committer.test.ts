import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { LocalLink } from "../../../shared/engine/local-link.ts";
import { Run } from "../../../shared/engine/run.ts";
import { fromUtf8 } from "../../../shared/kernel/bytes.ts";
import { CommitBuffer } from "../../../shared/lab/commit-buffer.ts";
import { Committer } from "../../../shared/lab/committer.ts";
import { LiveNetwork } from "../../../shared/lab/live-network.ts";
import { RequestQueue } from "../../../shared/lab/request-queue.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";
import { probeNetwork } from "../../support/probes.ts";
import { until } from "../../support/processes.ts";

const SCENARIO = resolveScenario({ network: "probes", duration: "1h" }, [probeNetwork()]);
const PACE = { paused: false, speed: 1, given: 1 };

/** A store whose commits end only when the test says so, or at once after `open`. */
function heldStore(more) {
  const commits = [];
  const ends = [];
  let isOpen = false;
  return {
    commits,
    commit: (commit) =>
      new Promise((resolve, reject) => {
        commits.push(commit);
        if (isOpen) resolve();
        else ends.push({ resolve, reject });
      }),
    async end(error) {
      const { resolve, reject } = ends.shift();
      if (error) reject(error);
      else resolve();
      await yieldToEventLoop();
    },
    open() {
      isOpen = true;
      for (const { resolve } of ends.splice(0)) resolve();
    },
    ...more,
  };
}

const write = (text, times) => ({ node: "a", do: "write", args: { file: "f", text, times } });

test.each([
  ["a command", write("kept")],
  ["a fault", { fault: "power-off", node: "b" }],
])("%s is confirmed only once the commit that holds it is stored", async (_, action) => {
  const store = heldStore();
  const live = new LiveNetwork(SCENARIO, { link: new LocalLink(SCENARIO), store, speed: 1 });
  const stop = new AbortController();
  const served = live.serve(stop.signal);
  onTestFinished(() => {
    stop.abort();
    store.open();
    return served;
  });
  await until(() => store.commits.length === 1);
  const confirmed = [];
  live.request({ type: "act", action }).then((answer) => confirmed.push(answer));
  await until(() => live.run.disks.get("a").has("f") || !live.run.isPowered("b"));

  // This commit began before the request, so it confirms nothing.
  await store.end();
  await until(() => store.commits.length === 2);
  expect([confirmed, store.commits[1].journal]).toMatchObject([[], [{ type: "action" }]]);
  await store.end();
  expect(confirmed).toHaveLength(1);
});

/** A committer on a clock that the test sets. */
function bench(more) {
  const store = heldStore(more);
  const clock = { ms: 0, wakes: 0 };
  const committer = new Committer(store, { onDone: () => clock.wakes++, pace: () => PACE, nowMs: () => clock.ms });
  const run = new Run(SCENARIO, new LocalLink(SCENARIO), [committer.buffer]);
  const act = ({ node, do: command, args }) => {
    run.act({ node, do: command, args: { times: 1, ...args } });
    run.advanceNow(run.now);
  };
  /** Gives how many commits have begun by that time. */
  const dueAt = (ms) => {
    clock.ms = ms;
    committer.commitIfDue(run);
    return store.commits.length;
  };
  run.advanceNow(0);
  dueAt(0);
  return { store, clock, committer, run, act, dueAt };
}

test("an idle network commits every 5 s, and a busy one twice a second", async () => {
  const { store, committer, clock, act, dueAt } = bench();
  await store.end();
  expect([committer.stored, clock.wakes, store.commits[0].pace]).toEqual([1, 1, PACE]);
  expect([dueAt(5000), dueAt(5001)]).toEqual([1, 2]);
  await store.end();
  act(write("x", 1));
  expect([dueAt(5501), dueAt(5502)]).toEqual([2, 3]);
});

test("a commit begins at once for a full buffer or a confirmation, but never beside another", async () => {
  const { store, committer, act, dueAt } = bench();
  act(write("x", 200_000));
  expect(dueAt(9000)).toBe(1);
  await store.end();
  expect(dueAt(1)).toBe(2);
  await store.end();
  committer.afterCommit(() => {});
  expect(dueAt(2)).toBe(3);
});

test("a commit that fails confirms nothing, and no other follows it", async () => {
  const { store, committer, run, dueAt } = bench();
  await store.end();
  const confirmed = [];
  committer.afterCommit(() => confirmed.push("it"));
  dueAt(1);
  const error = new Error("the disk is full");
  await store.end(error);
  expect(() => dueAt(9000)).toThrow(error);
  await expect(committer.commitAll(run)).rejects.toBe(error);
  expect([confirmed, committer.stored, store.commits.length]).toEqual([[], 1, 2]);
});

test("commitAll waits for the commit under way, and then for one with all the rest", async () => {
  const { store, committer, run, act } = bench();
  act(write("last", 1));
  const done = [];
  committer.commitAll(run).then(() => done.push("all"));
  await yieldToEventLoop();
  expect(store.commits).toHaveLength(1);
  await store.end();
  expect([done, store.commits[1].writes.map(({ bytes }) => fromUtf8(bytes))]).toEqual([[], ["last"]]);
  await store.end();
  expect(done).toEqual(["all"]);
});

test("a slow commit is named after 2 s, and holds the clock after 15 s", async () => {
  const { store, committer, clock, dueAt } = bench({ trouble: "no leader" });
  await store.end();
  dueAt(9000);
  const at = (ms) => {
    clock.ms = 9000 + ms;
    return [committer.waitingFor?.includes("no leader"), committer.behind, committer.stalled];
  };
  expect([1999, 2000, 15_000, 15_001].map(at)).toEqual([
    [undefined, false, false],
    [true, false, false],
    [true, false, false],
    [true, true, true],
  ]);
  await store.end();
  expect(at(60_000)).toEqual([undefined, false, false]);
});

test("a large backlog holds the clock while a commit is under way", async () => {
  const { store, committer, act } = bench();
  act(write("x", 4_000_000));
  expect(committer.behind).toBe(false);
  act(write("x", 400_000));
  expect([committer.behind, committer.stalled, committer.waitingFor]).toEqual([true, false, expect.any(String)]);
  await store.end();
  expect(committer.behind).toBe(false);
});

test("commits follow one another without a gap or a repeat, and a base has the whole disks", () => {
  const buffer = new CommitBuffer({ lines: 100, entries: 10 });
  const run = new Run(SCENARIO, new LocalLink(SCENARIO), [buffer]);
  const writing = (file, base) => {
    run.advanceNow(0);
    run.act({ node: "a", do: "write", args: { file, text: "x", times: 1 } });
    run.advanceNow(0);
    const { bytes } = buffer;
    const commit = buffer.take(run, base);
    expect(bytes).toBeGreaterThan(commit.trace.length);
    return commit;
  };
  const commits = [writing("one", false), writing("two", false), writing("three", true)];
  const [first, second, base] = commits;
  expect(commits.map(({ writes }) => writes.map(({ node, file }) => `${node}/${file}`).join())).toEqual([
    "a/one",
    "a/two",
    "a/one,a/two,a/three",
  ]);
  expect(commits.map(({ firstEntry, journal }) => [firstEntry, journal.length])).toEqual([
    [10, 1],
    [11, 1],
    [12, 1],
  ]);
  expect(commits.map(({ firstLine }) => firstLine)).toEqual([100, 100 + first.lines, second.firstLine + second.lines]);
  for (const { trace, lines } of commits) expect(trace.trimEnd().split("\n").map(JSON.parse)).toHaveLength(lines);
  expect([first.base, first.chunks.length > 0, base.base.scenario.network]).toEqual([undefined, true, "probes"]);
  expect(base).not.toHaveProperty("abandoned");
  run.abandon("a crash");
  expect([buffer.take(run, false).abandoned, buffer.bytes]).toEqual(["a crash", 0]);
});

test("at most 1,000 requests wait, and those that are given up never start", async () => {
  const queue = new RequestQueue((confirm) => confirm());
  const add = () => queue.add((answer) => answer("done")).catch((error) => error.message);
  const answers = Array.from({ length: 1000 }, add);
  expect(add).toThrow("too many requests");
  queue.take()[0]();
  answers.push(add());
  queue.rejectAll(new Error("ended"));
  expect([await answers[0], await answers[1], await answers[1000], queue.take()]).toEqual([
    "done",
    "ended",
    "ended",
    [],
  ]);
  expect(() => Array.from({ length: 1000 }, add)).not.toThrow();
});
