import fc from "fast-check";
import { expect, test } from "vitest";
import { asynchronous, bus, defineNetwork, defineNode, z } from "../../../services/library/index.ts";
import { decodeJson, encodeJson } from "../../../shared/broker/json.ts";
import { replyMessage, stepMessage } from "../../../shared/broker/messages.ts";
import { LocalLink } from "../../../shared/engine/local-link.ts";
import { hexBytes, integer } from "../../../shared/fields/fields.ts";
import { runToEnd } from "../../../shared/record/run-to-end.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";
import { writeScenario } from "../../../shared/scenario/scenario.ts";
import { simulate } from "../../support/simulate.ts";

const MS = 1_000_000;

function networkOf(boot) {
  const box = defineNode({
    summary: "",
    settings: z.object({ key: hexBytes().default(() => Uint8Array.of(1)), list: z.array(integer(0, 9)).default([1]) }),
    commands: { go: { summary: "", args: z.object({ any: z.unknown().optional() }) } },
    machines: [],
    files: () => ({ first: Buffer.of(1, 2) }),
    boot,
  });
  return defineNetwork({
    name: "case",
    options: z.object({ list: z.array(integer(0, 9)).default([2]) }),
    nodeTypes: { box },
    standardNodes: () => ({ a: { type: "box" }, b: { type: "box" }, c: { type: "box" } }),
    media: ({ nodes }) => ({
      bus: bus({
        framing: asynchronous({ ninthBit: true }),
        bitRate: 96_000,
        taps: nodes.map(({ name }, position) => ({ node: name, port: "bus", position })),
      }),
    }),
  });
}

/** As over a broker: each node has read the scenario for itself, and every message is encoded and parsed. */
function overMessages(load) {
  const links = new Map(load().nodes.map(({ name }) => [name, new LocalLink(load())]));
  const carried = (schema, message) => schema.parse(decodeJson(encodeJson({ lease: "l", ...message })));
  return {
    step(step) {
      const reply = links.get(step.node).step({ ...carried(stepMessage, step), node: step.node });
      return carried(replyMessage, { number: step.number, ...reply });
    },
  };
}

function spoil(value) {
  if (value instanceof Uint8Array) value.fill(0xee);
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return;
  for (const [key, item] of Object.entries(value)) {
    spoil(item);
    if (typeof item !== "object") value[key] = 7;
  }
  if (Array.isArray(value)) value.push(3);
  else value.spoilt = true;
}

/** Notes all that it is given. With `change`, it then changes that, and all that it gives. */
const boxThat = (change, sample) => (env) => {
  const port = env.port("bus");
  const give = (value, use) => {
    use(value);
    change(value);
  };
  const show = (what) => (value) => give({ value }, (details) => env.note(what, details));
  for (const value of [env.settings, env.options, port.farEnds, env.disk.read("first"), env.disk.read("kept")]) {
    show("boot")(value);
  }
  give({ addresses: [1, 2] }, (changes) => port.listen(changes));
  port.onReceive = show("received");
  port.onSent = show("sent");
  env.after(1e30, () => {});
  return {
    commands: {
      go(args, reply) {
        show("args")(args);
        show("sample")(structuredClone(sample));
        give([Uint8Array.of(1, 5), { marked: 1, report: true, delayNs: 10 }], (given) => port.send(...given));
        give(Uint8Array.of(9), (bytes) => env.disk.append("kept", bytes));
        show("read")(env.disk.read("first"));
        env.after(MS, () => give([structuredClone(sample)], (value) => reply.ok(value)));
      },
    },
  };
};

test("a node that changes all that it gives or is given has one digest, in one process and over messages", async () => {
  const samples = fc.anything({ withDate: true, withSparseArray: true, withNullPrototype: true, maxDepth: 2 });
  await fc.assert(
    fc.asyncProperty(samples, fc.jsonValue({ maxDepth: 2 }), fc.constantFrom("a", "b"), async (sample, any, node) => {
      const script = [
        { at: "1ms", every: "10ms", node, do: "go", args: { any } },
        { at: "15ms", fault: "power-off", node, for: "1ms" },
      ];
      const load = (change) =>
        resolveScenario({ network: "case", duration: "30ms", script }, [networkOf(boxThat(change, sample))]);
      const untouched = await runToEnd(load(() => {}));
      const scenario = load(spoil);
      expect(untouched.frames).toBe(3);
      expect((await runToEnd(scenario)).digest).toBe(untouched.digest);
      expect(writeScenario(scenario)).toEqual(writeScenario(load(spoil)));
      expect((await runToEnd(load(spoil), { link: overMessages(() => load(spoil)) })).digest).toBe(untouched.digest);
    }),
    { numRuns: 30 },
  );
});

const run = (go, boot = () => {}) =>
  simulate({ network: "case", duration: "1s", script: [{ at: "100ms", node: "a", do: "go" }] }, [
    networkOf((env) => boot(env) ?? { commands: { go: (_, reply) => go(env, reply) } }),
  ]);

test("values are taken as JSON would carry them, and an Error as its message", () => {
  const value = { bytes: Buffer.of(1, 255), nan: Number.NaN, gone: undefined, list: [undefined], zero: -0 };
  expect(run((_, reply) => reply.ok(value)).results[0].value).toStrictEqual({
    bytes: "01ff",
    nan: null,
    list: [null],
    zero: 0,
  });
  expect(run((_, reply) => reply.fail(new Error("no"))).results[0]).toMatchObject({ ok: false, error: "no" });
});

const cycle = {};
cycle.self = cycle;

test.each([
  ["the handler of command go returned a promise", async () => {}],
  ["a timer's action returned a promise", (env) => env.after(0, async () => Promise.reject(new Error("late")))],
  ["a result must be JSON, not a bigint", (_, reply) => reply.ok({ n: 1n })],
  ["a result must be JSON, not a Map", (_, reply) => reply.ok(new Map())],
  ["a note's details must be JSON, and cannot contain itself", (env) => env.note("x", cycle)],
  ["a note's details must be an object, not an Array", (env) => env.note("x", [])],
  ["a note's name must be a string, not 5", (env) => env.note(5)],
  ["what a port sends must be a Uint8Array, not a string", (env) => env.port("bus").send("hi")],
  ["delayNs must be a finite number, not NaN", (env) => env.port("bus").send([1], { delayNs: Number.NaN })],
  ["marked must be a count of characters, not -1", (env) => env.port("bus").send([1], { marked: -1 })],
  [`addresses must be "all" or a list of numbers`, (env) => env.port("bus").listen({ addresses: 5 })],
  ["a file's name must be a string, not 5", (env) => env.disk.write(5, [1])],
  [`unknown port "line"; this node has bus`, (env) => env.port("line")],
])("refused: %s", (message, go) => {
  expect(() => run(go)).toThrow(`node a crashed at 0:00:00.100: ${message}`);
});

test("an async boot or port handler is refused by name", () => {
  expect(() => run(undefined, async () => ({}))).toThrow("boot returned a promise");
  const listen = (env) => {
    env.port("bus").onReceive = async () => {};
  };
  expect(() => run((env) => env.port("bus").send([1]), listen)).toThrow("onReceive returned a promise");
});

test("a call between steps is reported at the next, and a view that throws only says so", () => {
  let kept;
  const view = () => JSON.parse("{");
  const link = new LocalLink(
    resolveScenario({ network: "case" }, [
      networkOf((env) => {
        kept = env;
        return { commands: {}, view };
      }),
    ]),
  );
  const step = (input) => link.step({ number: 0, t: 0, node: "a", sense: 0, input });
  step({ type: "power-on", seed: 1, epoch: 0, life: 0, files: [], hardware: { driftPpm: 0, diskFailing: false } });
  expect(link.snapshot("a").view.error).toContain("the view crashed");
  kept.note("late");
  expect(() => step({ type: "wake" })).toThrow("it acted between steps");
});
