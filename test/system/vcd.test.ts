import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { startProgram } from "../support/processes.ts";
import { exported } from "../support/tshark.ts";

async function uart(file, channel, dataBits = 8) {
  const decoder = `uart:rx=${channel}:baudrate=9600:data_bits=${dataBits}:format=hex`;
  const { stdout, stderr } = await startProgram("sigrok-cli", [
    "-I",
    "vcd:downsample=4",
    "-i",
    file,
    "-P",
    decoder,
    "-A",
    "uart=rx-data",
  ]).ended;
  expect(stderr).toBe("");
  return [...stdout.matchAll(/: ([\dA-F]+)$/gm)].map(([, hex]) => Number.parseInt(hex, 16));
}

/** As a receiver would get them: flips applied, and the ninth bit above the eight. */
function characters({ bytes, marked = 0, flips = [] }) {
  const heard = [...Buffer.from(bytes, "hex")].map((byte, index) => byte | (index < marked ? 0x100 : 0));
  for (const bit of flips) heard[bit >> 3] ^= 1 << (bit & 7);
  return heard;
}

/** Gives a signal's level at a time in nanoseconds. */
function signalIn(file, name) {
  const text = readFileSync(file, "utf8");
  const [, amount, unit] = /timescale (\d+) (\w+)/.exec(text);
  const [, code] = new RegExp(`wire 1 (\\w+) ${name} `).exec(text);
  let t = 0;
  const changes = text.split("\n").flatMap((line) => {
    if (line[0] === "#") t = line.slice(1) * amount * (unit === "us" ? 1000 : 1);
    return line === `0${code}` || line === `1${code}` ? [{ t, level: Number(line[0]) }] : [];
  });
  return (ns) => changes.findLast((change) => change.t <= ns).level;
}

const mail = (at, node, to) => ({ at, node, do: "mail", args: { to, text: "Hello" } });
const lan = (script) => ({
  network: "colan",
  duration: "2s",
  nodes: Object.fromEntries([1, 2, 3].map((address) => [`n${address}`, { type: "node", address }])),
  script,
});

test("sigrok reads COLAN's bus as the trace has it, with ninth bits and noise", async () => {
  const script = [{ at: "0s", fault: "flip", medium: "bus", from: "n1", bits: [42] }, mail("100ms", "n1", 2)];
  const { file, frames } = await exported(lan(script), "vcd", { flags: ["--medium", "bus"] });
  const onBus = frames.filter(({ medium }) => medium === "bus");
  expect(onBus).toMatchObject([{ flips: [42], marked: 2 }, {}, {}]);
  expect(await uart(file, "bus", 9)).toEqual(onBus.flatMap(characters));
});

test("sigrok reads each direction of a serial line, within a window", async () => {
  const flags = ["--medium", "crate-line", "--from", "0s", "--to", "3s"];
  const { file, frames } = await exported("spn1", "vcd", { run: ["--for", "10s"], flags });
  for (const from of ["mca", "crate"]) {
    const sent = frames.filter((frame) => frame.medium === "crate-line" && frame.from === from && frame.t < 3e9);
    expect(sent).not.toEqual([]);
    expect(await uart(file, `crate_line_${from}`)).toEqual(sent.flatMap(characters));
  }
});

test("a collision shows both enables at once, and the merged bits", async () => {
  const { file, frames } = await exported(lan([mail("100ms", "n1", 3), mail("100ms", "n2", 3)]), "vcd", {
    flags: ["--medium", "bus"],
  });
  const [first, second] = frames.filter(({ collided }) => collided);
  const enables = ["n1", "n2", "n3"].map((node) => signalIn(file, `bus_${node}_enable`));
  expect(enables.map((at) => at(first.start + 1e6))).toEqual([1, 1, 0]);
  const merged = characters(first).map((character, index) => character | characters(second)[index]);
  expect(merged).not.toEqual(characters(first));
  expect((await uart(file, "bus", 9)).slice(0, merged.length)).toEqual(merged);
});

test("BITBUS shows its preamble, flags and inserted zeros in NRZI", async () => {
  const script = [{ at: "1s", fault: "inject", bytes: "ff01" }];
  const { file } = await exported({ network: "dcm", nodes: { master: {} }, script }, "vcd", {
    flags: ["--from", "999ms", "--to", "1001ms"],
  });
  const at = signalIn(file, "bus");
  const level = (bit) => at(1e9 + ((bit + 0.5) * 1e9) / 375_000);
  const bits = Array.from({ length: 49 }, (_, bit) => Number(level(bit) === level(bit - 1)));
  expect(bits.join("")).toBe(["0".repeat(16), "01111110", "111110111", "10000000", "01111110"].join(""));
});

test("a power cut ends a character in mid-air, and a jam holds the line", async () => {
  const script = [
    { at: "2.5ms", fault: "power-off", node: "host" },
    { at: "10ms", fault: "jam", for: "1ms" },
  ];
  const { file } = await exported({ network: "tieline", duration: "20ms", script }, "vcd");
  const at = signalIn(file, "line_host");
  const bits = Array.from({ length: 14 }, (_, bit) => at(((bit + 0.5) * 1e9) / 4800));
  // SYN is 16 hex, least significant bit first.
  expect(bits.join("")).toBe("01101000" + "0110" + "11");
  expect([9.9e6, 10.5e6, 11.1e6].map(at)).toEqual([1, 0, 1]);
});
