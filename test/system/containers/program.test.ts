import { execFileSync } from "node:child_process";
import { cpSync, realpathSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { buildScenario } from "../../../services/library/index.ts";
import { nativeParts } from "../../../services/node/program/build.ts";
import { composeFolder, composeUp, docker, NO_WAIT, outputOf } from "../../support/compose.ts";
import { tempFolder } from "../../support/processes.ts";
import { simulate } from "../../support/simulate.ts";

/** With no network to install from, the image gets this machine's mbpoll and our library ready built. */
async function buildImage(tag) {
  const base = process.env.NODE_IMAGE ? ["--build-arg", `NODE_IMAGE=${process.env.NODE_IMAGE}`] : [];
  await docker("build", "--tag", "multidrop:local", "--file", "deploy/Dockerfile", ...base, ".");
  const context = tempFolder();
  const [libmodbus] = /\/\S+libmodbus\S+/.exec(execFileSync("ldd", ["/usr/bin/mbpoll"], { encoding: "utf8" }));
  const built = dirname(nativeParts().library);
  cpSync("/usr/bin/mbpoll", join(context, "opt/bin/mbpoll"));
  cpSync(realpathSync(libmodbus), join(context, "opt/lib/libmodbus.so.5"));
  cpSync(built, join(context, "opt/cache", built.split("/").at(-1)), { recursive: true });
  const lines = [
    "FROM multidrop:local",
    "COPY --chown=node opt /opt/own",
    "ENV PATH=/opt/own/bin:$PATH LD_LIBRARY_PATH=/opt/own/lib MULTIDROP_CACHE=/opt/own/cache",
  ];
  writeFileSync(join(context, "Dockerfile"), lines.join("\n"));
  await docker("build", "--tag", tag, context);
}

test("a real program in the user's image gives the digest of one process", async () => {
  const image = "multidrop-test-mbpoll:local";
  await buildImage(image);
  const scenario = {
    network: "rs485",
    duration: "20s",
    nodes: {
      plc: {
        type: "uart",
        exec: { image, command: ["mbpoll", "-m", "rtu", "-a", "17", "-0", "-r", "0", "{device}"], prints: "100$" },
      },
      meter: { type: "modbus-slave", address: 17, holding: { 0: 100 } },
    },
    script: [{ at: "5s", fault: "power-off", node: "plc", for: "1s" }],
  };
  const lab = await composeUp(
    await composeFolder({ "s.json": JSON.stringify(scenario) }, ["s.json", "--speed", "max"]),
    NO_WAIT,
  );
  onTestFinished(lab.down);
  const { status, stdout } = await outputOf(await lab.container("rs485-wire"));
  expect([status, stdout]).toEqual([
    0,
    expect.stringContaining(`digest ${simulate(buildScenario(scenario)).summary.digest}`),
  ]);
});
