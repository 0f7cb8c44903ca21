/** Serial programs in many languages, unchanged: each reads a slave on the bus, and does so alike in every run. */
import { execFileSync } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { multidrop, tempFile, tempFolder } from "../../support/processes.ts";
import { BUILDS, compile, PYTHON, program } from "./support.ts";

const driver = (name) => join(import.meta.dirname, "census", name);
const JSSC = "/usr/share/java/jssc.jar";

function buildGo() {
  const built = join(BUILDS, "goburrow");
  const env = { ...process.env, GO111MODULE: "off", GOPATH: "/usr/share/gocode", GOCACHE: join(BUILDS, "go-cache") };
  execFileSync("go", ["build", "-o", built, driver("goburrow.go")], { env });
  return [built, "{device}"];
}

function buildJava() {
  execFileSync("javac", ["-cp", JSSC, "-d", BUILDS, driver("Jssc.java")]);
  return ["java", "-cp", `${JSSC}:${BUILDS}`, "Jssc", "{device}"];
}

/** In a copy, since cargo writes beside the source, and from Debian's crates alone. */
function buildRust() {
  const cwd = join(BUILDS, "rust");
  cpSync(driver("rust"), cwd, { recursive: true });
  const sources = ['source.crates-io.replace-with="debian"', 'source.debian.directory="/usr/share/cargo/registry"'];
  const settings = sources.flatMap((setting) => ["--config", setting]);
  execFileSync("cargo", ["build", "--quiet", "--offline", "--target-dir", "target", ...settings], { cwd });
  return [join(cwd, "target/debug/poller"), "{device}"];
}

/** How to build each program and give its command, and what it prints if that is not the usual line. */
const CENSUS = {
  "pyserial's ReaderThread": [() => [PYTHON, driver("reader_thread.py"), "{device}"]],
  "Python with numpy": [() => [PYTHON, driver("with_numpy.py"), "{device}"]],
  "Python with multiprocessing": [() => [PYTHON, driver("with_multiprocessing.py"), "{device}"]],
  "Python behind a shim": [() => [driver("python-shim.sh"), driver("reader_thread.py"), "{device}"]],
  "Go with goburrow/modbus": [buildGo],
  "Java with jSSC": [buildJava],
  "Node with serialport and modbus-serial": [() => [process.execPath, driver("modbus-serial.mjs"), "{device}"]],
  "Rust with serial": [buildRust],
  "Perl with Device::SerialPort": [() => ["/usr/bin/perl", driver("device-serialport.pl"), "{device}"]],
  "Ruby with serialport": [() => ["/usr/bin/ruby", driver("ruby-serialport.rb"), "{device}"]],
  "C with libserialport": [() => [compile(driver("libserialport.c"), "-lserialport"), "{device}"]],
  "static C": [() => [compile(driver("static-poller.c"), "-static"), "{device}"]],
  "bash with stty": [() => [driver("stty.sh"), "{device}"]],
  "socat as a TCP gateway": [() => [driver("gateway.sh"), "{device}", "5020"]],
  collectd: [() => ["/usr/sbin/collectd", "-f", "-C", driver("collectd.conf")], /PUTVAL meter\/modbus.*:101\.0+$/m],
};

test.each(Object.entries(CENSUS))("%s reads a slave, with one digest in five runs", async (_, [build, line]) => {
  const scenario = tempFile("census.json", {
    network: "rs485",
    duration: "5s",
    media: { bus: { bitRate: 9600, format: "8N1" } },
    nodes: {
      poller: program(build(), { cwd: tempFolder() }),
      meter: { type: "modbus-slave", address: 17, holding: { 0: 100, 1: 101 } },
    },
  });
  const digests = [];
  for (const flags of [[], [], [], [], ["--distributed"]]) {
    const { status, stdout, stderr } = await multidrop("run", scenario, "--show-output", "--json", ...flags);
    expect(status, stderr + stdout).toBe(0);
    expect(stderr).toMatch(line ?? / read 100 101$/m);
    digests.push(JSON.parse(stdout).digest);
  }
  expect(digests[0]).toMatch(/^\w+$/);
  expect(digests).toEqual(Array(5).fill(digests[0]));
});
