/** One cause gives one finding, and `chaos` limits what is drawn. */
import { expect, test } from "vitest";
import { runCampaign } from "../../../services/chaos/campaign.ts";
import { campaignChecks } from "../../../services/chaos/checks.ts";
import { Drafts } from "../../../services/chaos/drafts.ts";
import { kindOf } from "../../../services/chaos/failure.ts";
import { NETWORKS } from "../../../services/networks/index.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";
import { GUEST, withGuests } from "../../support/guests.ts";

const guest = (exec) => ({ ...GUEST, exec: { ...GUEST.exec, ...exec } });

/** Does one thing at power-on, and another when its device is unplugged. */
const unpluggable = (atFirst, then) =>
  function* () {
    for (let input = yield { events: atFirst }; !input.unplugged; ) input = yield {};
    yield { events: then };
  };

async function failuresOf(script, more) {
  const nodes = { a: guest({ never: "WRONG|BAD" }), b: { type: "uart" } };
  const written = { chaos: { faults: ["unplug"], spare: ["b"] }, nodes, ...more };
  const { findings } = await runCampaign(withGuests(written, { a: script }), { seeds: 3 });
  return findings.map(({ failure: { check, also, allowed } }) => ({ check, also, allowed }));
}

const EXIT = { exited: { code: 1 } };

test("a failure that only ever follows another is reported with it", async () => {
  expect(await failuresOf(unpluggable([], [{ print: "WRONG" }, EXIT]))).toEqual([
    { check: "program-output", also: ["program-exit"] },
  ]);
});

test("a failure that needs no fault hides none that does", async () => {
  expect(await failuresOf(unpluggable([{ print: "WRONG" }], [EXIT]))).toEqual([
    { check: "program-output" },
    { check: "program-exit" },
  ]);
});

test("an allowed failure is reported, and hides no other", async () => {
  expect(await failuresOf(unpluggable([], [{ print: "WRONG" }, EXIT]), { allow: ["program-output"] })).toEqual([
    { check: "program-exit" },
    { check: "program-output", allowed: true },
  ]);
});

const exited = (line) => [
  "program-exit",
  `the program of a exited with status 1, after printing ${JSON.stringify(line)}`,
];
const printed = (line, node = "a") => ["program-output", `the program of ${node} printed ${JSON.stringify(line)}`];

test.each([
  [exited("reading ok"), exited("no reply"), true],
  [exited("IndexError: list index"), exited("OSError: gone"), false],
  [
    exited("==7==ERROR: AddressSanitizer: heap-use-after-free on 0x1"),
    exited("==9==ERROR: AddressSanitizer: heap-use-after-free on 0xabc"),
    true,
  ],
  [
    exited("==7==ERROR: AddressSanitizer: heap-use-after-free"),
    exited("==7==ERROR: AddressSanitizer: stack-overflow"),
    false,
  ],
  [printed("voltage is WRONG"), printed("current is WRONG"), true],
  [printed("WRONG"), printed("BAD"), false],
  [printed("WRONG"), printed("WRONG", "b"), false],
])("%j and %j are of one kind: %s", (first, second, isSame) => {
  const scenario = withGuests({ nodes: { a: guest({ never: "WRONG|BAD" }), b: guest({ never: "WRONG" }) } }, {});
  const [one, other] = [first, second].map(([check, message]) => kindOf(scenario, { check, message }));
  expect(one === other).toBe(isSame);
});

const limited = (chaos) => resolveScenario({ network: "rs485", chaos }, NETWORKS);

function drawn(chaos) {
  const drafts = new Drafts(limited(chaos));
  return Array.from({ length: 60 }, (_, seed) => drafts.forSeed(seed).script.filter(({ fault }) => fault)).flat();
}

test("`faults` keeps a campaign to those kinds", () => {
  expect(new Set(drawn({ faults: ["DROP", "jam"] }).map(({ fault }) => fault))).toEqual(new Set(["drop", "jam"]));
});

test("a spared node is left alone, though its frames and other nodes are not", () => {
  const faults = drawn({ spare: ["meter"] });
  expect(new Set(faults.map(({ node }) => node))).toEqual(new Set([undefined, "master", "relays"]));
  expect(faults.some(({ from }) => from === "meter")).toBe(true);
});

test.each([
  [{ faults: ["dorp"] }, 'chaos.faults: unknown fault "dorp"; did you mean "drop"?'],
  [{ faults: [] }, "chaos.faults: is empty"],
  [{ spare: ["metre"] }, 'chaos.spare: unknown node "metre"'],
  [{ faults: ["heal"] }, "the fault heal cannot be drawn"],
  [{ faults: ["unplug"], spare: ["master", "meter", "relays"] }, "every node that it could strike is spared"],
])("%j is refused", (chaos, message) => {
  expect(() => drawn(chaos)).toThrow(message);
});

test("a campaign's verdict adds up what was judged, and names what it left out", async () => {
  const nodes = {
    master: { type: "modbus-master" },
    meter: { type: "modbus-slave", address: 17 },
    pc: { type: "uart", tcp: { listen: 0 } },
  };
  const scenario = resolveScenario({ network: "rs485", nodes, chaos: { faults: ["drift"], spare: ["pc"] } }, NETWORKS);
  const { judged, leftOut } = campaignChecks(scenario, await runCampaign(scenario, { seeds: 2 }));
  expect(judged).toMatchObject({ "request-valid": 0, crash: 2 });
  expect(judged["one-talker"]).toBeGreaterThan(2);
  expect(leftOut).toEqual([
    "the real program on the TCP port of pc",
    "every kind of fault but drift",
    "faults on the power, clock, disk and adapter of pc",
  ]);
});
