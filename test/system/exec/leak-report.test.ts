/** A user's program that is built with AddressSanitizer. Its leak check stops its threads with ptrace. */
import { describe, expect, test } from "vitest";
import { compile, runAlone } from "./support.ts";

const leaky = compile("leaky.c", "-g", "-pthread", "-fsanitize=address");

describe.each([
  ["at its own exit", "1"],
  ["after the SIGTERM at the end of the run", "99"],
])("%s", (_, seconds) => {
  test("it reports the planted leak and no other", () => {
    const { output, warnings, violations, notes } = runAlone([leaky, "77", seconds]);
    expect(output.join("\n")).toMatch(/Direct leak of 77 byte\(s\) in 1 object\(s\).*\n.*\n.* in lose .*leaky\.c:\d+/);
    expect(output.at(-1)).toBe("SUMMARY: AddressSanitizer: 77 byte(s) leaked in 1 allocation(s).");
    expect(notes("exited")).toMatchObject([{ code: 1 }]);
    expect([warnings, violations.map(({ check }) => check)]).toEqual([[], ["program-exit"]]);
  });

  test("it reports nothing without one", () => {
    const { output, warnings, notes } = runAlone([leaky, "0", seconds]);
    expect([output, warnings, notes("exited")]).toMatchObject([["leaving"], [], [{ code: 0 }]]);
  });
});
