/** What a node's `exec` settings give its program, and how they judge it. */
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { python, runAlone } from "./support.ts";

test("its words, environment and device are as written, and our credentials are withheld", () => {
  const source =
    "import os, sys; print(sys.argv[1:], os.environ['MODE'], os.path.exists('/dev/ttyS3'), [k for k in os.environ if 'NATS' in k])";
  vi.stubEnv("NATS_PASSWORD", "secret");
  onTestFinished(() => void vi.unstubAllEnvs());
  const exec = { device: "/dev/ttyS3", env: { MODE: "$HOME" } };
  const { output } = runAlone(["env", ...python(source, "--port={device}", "a b;*", "007")], { exec });
  expect(output).toEqual(["['--port=/dev/ttyS3', 'a b;*', '007'] $HOME True []"]);
});

describe("the verdict", () => {
  const IDLES = "echo started; exec sleep 99";
  const shell = (line, more) => runAlone(["sh", "-c", line], more);
  const messages = (line, exec) => shell(line, { exec }).violations.map(({ check, message }) => `${check}: ${message}`);

  test("is bad for a signal or a status, with the last line even if that is unfinished", () => {
    expect(messages("ulimit -c 0; printf 'last words' >&2; kill -SEGV $$")).toEqual([
      'program-exit: the program of near was killed by SIGSEGV, after printing "last words"',
    ]);
    expect(messages("exit 2")).toEqual(["program-exit: the program of near exited with status 2"]);
  });

  test("follows prints and never", () => {
    expect(messages(IDLES, { prints: "^started$", never: "stop" })).toEqual([]);
    expect(messages(IDLES, { prints: "^stopped$", never: "sta" })).toEqual([
      'program-output: the program of near printed "started"',
      "program-output: the program of near never printed a line that matches /^stopped$/",
    ]);
  });

  test("is not touched by a power cut, after which the program starts afresh", () => {
    const run = shell(IDLES, { script: [{ at: "1s", fault: "power-off", node: "near", for: "2s" }] });
    expect(run.notes("terminal").map(({ t }) => t / 1e9)).toEqual([expect.closeTo(0, 2), expect.closeTo(3, 2)]);
    expect([run.violations, run.notes("exited").filter(({ stopping }) => !stopping)]).toEqual([[], []]);
  });
});
