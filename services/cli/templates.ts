/** The projects that `init` writes. */
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { PACKAGE_ROOT } from "../../shared/process/package-root.ts";

interface Template {
  readonly summary: string;
  /** Paths in the package. Each is written under its base name, beside the template's scenario and a test. */
  readonly files: readonly string[];
  /** What must be built before the scenario can run. */
  readonly build?: { readonly command: string; readonly needs: string };
  readonly ignored?: readonly string[];
  /** Written unless the project has them already. Maps a path in the project to one in the package. */
  readonly extras?: Readonly<Record<string, string>>;
}

const FOR_SDCC = [
  "Makefile",
  "link.mjs",
  "rmx51.h",
  "start.c",
  "rmx51_sprintf.c",
  "thermostat.c",
  "thermostat.hex",
  "counter.asm",
];

export const TEMPLATES: Readonly<Record<string, Template>> = {
  scenario: { summary: "a scenario for a shipped network", files: [] },
  protocol: {
    summary: "a whole network of your own, in TypeScript",
    files: ["templates/protocol/protocol.ts", "templates/tsconfig.json"],
  },
  rs485: {
    summary: "a protocol of your own on the RS-485 bus, in TypeScript",
    files: ["templates/rs485/protocol.ts", "templates/tsconfig.json"],
  },
  "bitbus-task": {
    summary: "a task on a BITBUS board, in TypeScript",
    files: ["templates/bitbus-task/board.ts", "templates/tsconfig.json"],
  },
  "8051": {
    summary: "the same in C; after a change, `make` needs SDCC",
    files: FOR_SDCC.map((file) => `examples/bitbus-8051/${file}`),
    ignored: ["build"],
  },
  modbus: {
    summary: "a real Modbus program in C, and an energy meter for it to read",
    files: ["templates/modbus/poller.c", "templates/modbus/Makefile", "examples/devices/meter.csv"],
    build: { command: "make", needs: "a C compiler and libmodbus (Debian: libmodbus-dev)" },
    ignored: ["poller", "results", "findings"],
    extras: {
      ".dockerignore": "templates/modbus/dockerignore",
      "in-docker.yaml": "templates/modbus/in-docker.yaml",
      ".github/workflows/bus.yml": "templates/modbus/workflow.yml",
    },
  },
  arduino: {
    summary: "a Modbus slave as an Arduino sketch; after a change, `make` needs gcc-avr and arduino-core-avr",
    files: ["sketch.ino", "Makefile", "sketch.hex"].map((file) => `templates/arduino/${file}`),
    ignored: ["build"],
  },
};

const shipped = (path: string) => readFileSync(join(PACKAGE_ROOT, path), "utf8");

/** The template's own files, by name. */
export function sourcesOf(name: string, { files }: Template): Map<string, string> {
  const paths = [`templates/${name}/scenario.yaml`, "templates/scenario.test.mjs", ...files];
  return new Map(paths.map((path) => [basename(path), shipped(path)]));
}

/** Files that a folder may well have already. */
export function projectFilesOf({ build, ignored = [], extras = {} }: Template): Map<string, string> {
  const manifest = {
    private: true,
    type: "module",
    scripts: { ...(build && { pretest: build.command }), test: "node --test scenario.test.mjs" },
    devDependencies: { multidrop: `file:${PACKAGE_ROOT}` },
  };
  return new Map([
    ["package.json", `${JSON.stringify(manifest, null, 2)}\n`],
    [".gitignore", `${["node_modules", ...ignored].join("\n")}\n`],
    ...Object.entries(extras).map(([file, path]) => [file, shipped(path)] as const),
  ]);
}
