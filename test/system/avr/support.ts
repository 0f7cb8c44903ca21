/** The template's slave, and a master to go with it. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { multidrop, tempFolder } from "../../support/processes.ts";

export const TEMPLATE = "templates/arduino/scenario.yaml";
export const example = (name) => `examples/arduino/${name}.yaml`;

export const read = (...path) => readFileSync(join(...path), "utf8");

export const SLAVE_SOURCE = read("templates/arduino/sketch.ino");
export const POLLER_SOURCE = read(import.meta.dirname, "poller.ino");

export const uno = { ...parse(read(TEMPLATE)).nodes.uno, code: read("templates/arduino/sketch.hex") };

export const megaWith = (code, settings) => ({ type: "avr", chip: "atmega2560", code, driverEnable: 2, ...settings });

export const busOf = (nodes, rest, bitRate = 9600) => ({
  network: "rs485",
  media: { bus: { bitRate, format: "8E1" } },
  nodes,
  ...rest,
});

/** Gives the exit status and the JSON document, whatever the verdict. */
export async function told(...args) {
  const { status, stdout, stderr } = await multidrop(...args, "--json");
  if (!stdout) throw new Error(stderr);
  return { status, ...JSON.parse(stdout) };
}

export async function recorded(scenario, ...flags) {
  const out = tempFolder();
  return { ...(await told("run", scenario, "--out", out, ...flags)), out };
}
