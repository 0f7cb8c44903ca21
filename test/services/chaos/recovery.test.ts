/** `program-recovers` in campaigns, on guests that are written here. */
import { expect, test } from "vitest";
import { runCampaign } from "../../../services/chaos/campaign.ts";
import { campaignChecks } from "../../../services/chaos/checks.ts";
import { Drafts } from "../../../services/chaos/drafts.ts";
import { Recovery } from "../../../services/chaos/recovery.ts";
import { GUEST, withGuests } from "../../support/guests.ts";
import { simulate } from "../../support/simulate.ts";

const SECOND = 1e9;
const METER = { type: "modbus-slave", address: 17, holding: { 0: 100 } };
const [READ, REPLY] = ["110300000001869a", "1103020064786c"];
const hex = (characters) => Buffer.from(characters).toString("hex");

/** Does these things now, and gives the last input, with all that it received in the next so many seconds. */
function* wait(input, seconds, ...events) {
  const wakeAt = input.nowNs + Math.round(seconds * SECOND);
  const received = [];
  let next = input;
  for (let turn = { events: events.map((event) => ({ at: input.nowNs, ...event })) }; next.nowNs < wakeAt; turn = {}) {
    next = yield { ...turn, wakeAt, onInput: true };
    received.push(...next.received);
  }
  return { ...next, received };
}

/** Polls every few seconds. After each poll, `then` may give a longer pause, or "exit". */
const poller = (then = () => {}, { seconds = 2 } = {}) =>
  function* (first) {
    for (let input = first, polls = 1; ; polls++) {
      input = yield* wait(input, seconds, { write: READ });
      const isGood = input.received.length === 7;
      const next = then({ isGood, polls });
      if (next === "exit") yield { events: [{ exited: { code: 0 } }] };
      input = yield* wait(input, next ?? 0.01, { print: isGood ? "ok\n" : "lost\n" });
    }
  };

/** Answers each request, until `isDead` of what it hears. */
const slave = (isDead = () => false, greeting = []) =>
  function* (first) {
    let input = yield* wait(first, 0.01, ...greeting);
    for (;;) {
      const heard = yield { onInput: true };
      input = yield* wait(heard, 0.02);
      const frame = hex([...heard.received, ...input.received]);
      while (isDead(frame)) yield {};
      if (frame === READ) input = yield* wait(input, 0.01, { write: REPLY });
    }
  };

const bench = (script, { exec, ...more } = {}) =>
  withGuests(
    {
      duration: "8s",
      chaos: { faults: ["drop"] },
      nodes: { plc: { ...GUEST, exec: { ...GUEST.exec, ...exec } }, meter: METER },
      ...more,
    },
    { plc: script },
  );

const findingsOf = async (scenario, seeds = 3) => (await runCampaign(scenario, { seeds })).findings;
const onLoss = (next) => poller(({ isGood }) => (isGood ? undefined : next));

test.each([
  ["falls silent", 1e6, "has been silent for 20min"],
  ["exits with 0", "exit", "has exited"],
])("a poller that %s after a lost reply is found, by a scenario that fails by itself", async (_, next, said) => {
  const scenario = bench(onLoss(next));
  const [{ failure, document }, ...others] = await findingsOf(scenario);
  expect([failure.check, failure.message, others]).toEqual(["program-recovers", expect.stringContaining(said), []]);
  expect(document.script.map(({ fault }) => fault)).toEqual(["drop", "heal"]);
  const run = (plc) => simulate(withGuests(document, { plc })).summary;
  expect(run(onLoss(next)).violations).toMatchObject([{ check: "program-recovers", message: failure.message }]);
  expect(run(poller())).toMatchObject({ ok: true, checks: { judged: { "program-recovers": 1 } } });
});

test.each([
  ["keeps polling", poller()],
  ["backs off for a quarter of an hour", onLoss(900)],
  ["polls only every five minutes", poller(undefined, { seconds: 300 })],
])("a poller that %s is judged in every run, and not blamed", async (_, script) => {
  const { findings, judged } = await runCampaign(bench(script), { seeds: 3 });
  expect([findings, judged.find(({ check }) => check === "program-recovers").runs]).toEqual([[], 3]);
});

test.each([
  ["exits after its polls", poller(({ polls }) => (polls === 3 ? "exit" : undefined))],
  ["idles after its polls", poller(({ polls }) => (polls === 3 ? 1e6 : undefined))],
  [
    "gives up early, and would have exited later than any seed's run ends",
    poller(({ isGood, polls }) => (!isGood || polls === 60 ? "exit" : undefined)),
  ],
])("a program that %s is meant to finish", async (_, script) => {
  expect(await findingsOf(bench(script))).toEqual([]);
});

test("the scenario's own limit takes the place of ours", async () => {
  expect(await findingsOf(bench(onLoss(900), { recovery: { within: "1min" } }))).toMatchObject([
    { failure: { check: "program-recovers" }, document: { recovery: { within: "1min", sends: ["plc"] } } },
  ]);
});

test("`recovers` blames a program that goes on sending and never succeeds again", async () => {
  const sulking = function* (first) {
    for (let input = first, isSulking = false; ; ) {
      input = yield* wait(input, isSulking ? 100 : 2, { write: READ }, { print: isSulking ? "lost" : "ok" });
      isSulking ||= input.received.length !== 7;
    }
  };
  const exec = { recovers: "^ok" };
  expect(await findingsOf(bench(sulking))).toEqual([]);
  expect(await findingsOf(bench(onLoss(60), { exec }))).toEqual([]);
  const [{ failure }] = await findingsOf(bench(sulking, { exec }));
  expect(failure.message).toContain("printed no line that matches /^ok/ in 20min after the last heal");
});

test("a line that `prints` wants may come after a long back-off", async () => {
  const late = poller(({ isGood }) => (isGood ? undefined : 100));
  const script = [{ at: "0s", fault: "drop", from: "plc" }];
  const calmFirst = bench(late, { exec: { prints: "^ok" }, script });
  expect(await findingsOf(calmFirst)).toEqual([]);
});

const asked = (script, entry, more) =>
  withGuests(
    {
      duration: "8s",
      chaos: { faults: ["flip"] },
      nodes: { master: { type: "modbus-master" }, device: GUEST },
      script: [{ at: "1s", node: "master", do: "read", args: { slave: 17 }, ...entry }],
      ...more,
    },
    { device: script },
  );
const chokes = slave((frame) => frame !== READ);

test.each([{ every: "2s" }, {}])("a slave is asked again after the heal, and must answer: %j", async (entry) => {
  expect(await findingsOf(asked(slave(), entry))).toEqual([]);
  const [{ failure }, ...others] = await findingsOf(asked(chokes, entry));
  expect([failure.message, others]).toEqual([expect.stringContaining("device stopped answering"), []]);
});

test("a probe that a dead slave fails is part of the same finding", async () => {
  const findings = await findingsOf(asked(chokes, { every: "2s", expect: { value: [100] } }));
  expect(findings).toMatchObject([{ failure: { check: "program-recovers", also: ["expect"] } }]);
});

const pair = (plc, device) =>
  withGuests(
    { duration: "8s", options: { protocol: "raw" }, chaos: { faults: ["drop"] }, nodes: { plc: GUEST, device: GUEST } },
    { plc, device },
  );

const afterAWhile = (script) =>
  function* (first) {
    yield* script(yield* wait(first, 0.5));
  };

test("a slave that nobody asks any more is not blamed", async () => {
  const findings = await findingsOf(pair(afterAWhile(onLoss(1e6)), slave()));
  expect(findings.map(({ failure }) => failure.message)).toEqual([expect.stringContaining("of plc stopped sending")]);
});

test.each([
  ["a slow poller", poller(), slave()],
  ["a fast one", poller(undefined, { seconds: 0.04 }), slave()],
  [
    "a slave that greets first",
    afterAWhile(poller(undefined, { seconds: 0.1 })),
    slave(undefined, [{ write: "4f4b" }]),
  ],
])("who sends and who answers is learnt on a raw bus, with %s", (_, plc, device) => {
  const { sends, answers } = new Recovery(new Drafts(pair(plc, device))).requirements.settings;
  expect([sends, Object.keys(answers), answers.device.map(hex)]).toEqual([["plc"], ["device"], [READ]]);
});

test("a verdict says so if nothing can be required of a program", async () => {
  const scenario = bench(function* () {});
  const { leftOut } = campaignChecks(scenario, await runCampaign(scenario, { seeds: 1 }));
  expect(leftOut).toContainEqual(expect.stringContaining("whether the program of plc recovers"));
});
