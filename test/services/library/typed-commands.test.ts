import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PACKAGE_ROOT } from "../../../shared/process/package-root.ts";
import { startProgram, tempTree } from "../../support/processes.ts";

/** Each line that ends in `// wrong` must be a compile error, and no other line may be. */
const PROGRAM = `
import { buildScenario, defineNetwork, defineNode, defineProtocol, fields, loadScenario, Simulation, z } from "multidrop";
import type { JsonObject, Network, NodeType, Scenario } from "multidrop";
import { defineCentral, defineStation, withSoftware } from "multidrop/aesl";
import { withBoards } from "multidrop/bitbus";
import { withNius } from "multidrop/colan";

declare const [mapping, word, maybe]: [JsonObject, string, JsonObject | undefined];

using modbus = new Simulation(buildScenario({ network: "rs485" }));
modbus.do("master", "read", { slave: 17, table: "input", address: "0x10" }, "1s");
modbus.begin("master", "write", { slave: 17, values: [1, 2] as const });
modbus.do("pc", "send", { bytes: "01 02" });
modbus.do("master", "reed", { slave: 17 }); // wrong
modbus.do("master", "read", { slave: 17, adress: 1 }); // wrong
modbus.begin("master", "read", { slave: 17, adress: 1 }); // wrong
modbus.do("master", "read", { address: 1 }); // wrong
modbus.do("master", "read"); // wrong
modbus.do("master", "read", { slave: true }); // wrong
modbus.do("master", "read", { slave: [17] }); // wrong
modbus.do("master", "order", { node: 5, task: 0, command: 3 }); // wrong

// What the compiler cannot know is left to be checked when it runs.
const held = { slave: 17, table: "coils" };
modbus.do("master", "read", held);
modbus.do("master", "read", mapping);
modbus.do("master", "read", maybe, "1s");
modbus.do("master", word, { any: 1 });
modbus.do("master", "READ", { slave: 17 });
const anySimulation: Simulation = modbus;
const anyScenario: Scenario = buildScenario({ network: "dcm" });
anySimulation.do("a", "anything", { at: "all" });
anySimulation.do("a", "anything");
new Simulation(buildScenario(mapping)).do("a", "anything", { at: "all" });
new Simulation(await loadScenario("bus.yaml")).do("a", "anything");
new Simulation(await loadScenario<"rs485">("bus.yaml")).do("a", "anything"); // wrong

const dcm = new Simulation(buildScenario({ network: "dcm", nodes: { master: { type: "master" } } }));
dcm.do("master", "order", { node: 5, task: 0, command: 3 });
dcm.do("master", "inspect");
dcm.do("master", "inspect", { deep: true }); // wrong
const tieline = new Simulation(buildScenario({ network: "tieline" }));
tieline.do("host", "diagnose", { text: "PING" });
tieline.do("host", "diagnose", { test: "PING" }); // wrong
new Simulation(buildScenario({ network: "spn1" })).do("a", "anything"); // wrong
new Simulation(buildScenario({ network: "colan" })).do("a", "anything"); // wrong
new Simulation(buildScenario({ network: "aesl" })).do("a", "anything"); // wrong
new Simulation(buildScenario({}, withBoards({}))).do("a", "anything"); // wrong
new Simulation(buildScenario({}, withNius({}))).do("a", "anything"); // wrong

const lamp = defineNode({
  summary: "",
  settings: z.object({}),
  commands: { flash: { summary: "", args: z.object({ for: fields.duration() }) } },
  machines: [],
  boot: () => ({ commands: { flash: (_, reply) => reply.ok() } }),
});
const own = defineNetwork({ name: "own", nodeTypes: { lamp }, standardNodes: () => ({}), media: () => ({}) });
const lists: [NodeType[], Network[]] = [[lamp], [own]];
const lamps = new Simulation(buildScenario({}, own));
lamps.do("a", "flash", { for: "1s" });
lamps.do("a", "flash", { for: 1 }); // wrong
lamps.do("a", "read"); // wrong
new Simulation(buildScenario({}, lists[1][0])).do("a", "anything");

const framing = () => ({ silenceNs: 1, maxBytes: 8 });
const onBus = new Simulation(buildScenario({}, defineProtocol({ name: "lamps", nodeTypes: { lamp }, framing })));
onBus.do("a", "flash", { for: "1s" });
onBus.do("pc", "send", { bytes: "01" });
onBus.do("a", "flash", { fur: "1s" }); // wrong

const jobs = { survey: { summary: "", args: z.object({ depth: fields.integer(1, 9) }) }, tidy: { summary: "" } };
const software = { mine: defineCentral({ jobs, boot() {} }), bench: defineStation({ boot() {} }) };
const lab = new Simulation(buildScenario({}, withSoftware(software)));
lab.do("master", "survey", { depth: 2 });
lab.do("master", "tidy");
lab.do("master", "status", { station: 1 });
lab.do("master", "survey", { width: 2 }); // wrong
lab.do("master", "anything"); // wrong
`;

test("the compiler checks a command's name and arguments wherever it can know the network", async () => {
  const folder = tempTree({
    "tsconfig.json": readFileSync("templates/tsconfig.json", "utf8"),
    "package.json": '{ "type": "module" }',
    "typed.ts": PROGRAM,
  });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(PACKAGE_ROOT, join(folder, "node_modules/multidrop"));
  const { stdout } = await startProgram(join(PACKAGE_ROOT, "node_modules/.bin/tsc"), [], { cwd: folder }).ended;
  const lines = PROGRAM.split("\n");
  const refused = [...stdout.matchAll(/^typed\.ts\((\d+),/gm)].map(([, line]) => lines[line - 1]);
  expect(refused, stdout).toEqual(lines.filter((line) => line.endsWith("// wrong")));
});
