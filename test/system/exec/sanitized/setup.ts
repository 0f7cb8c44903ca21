/** Builds the supervisor under AddressSanitizer and UBSan. Any report, of a leak too, fails the test that caused it. */
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, beforeEach, expect } from "vitest";
import { supervisorPath } from "../../../../services/node/linux/build.ts";
import { fingerprint } from "../../../../shared/kernel/fingerprint.ts";

const SANITIZERS = "-g -fsanitize=address,undefined -fno-sanitize-recover=all";

/** From the supervisor's folder, where the compiler runs, since CC cannot hold a path with a space. */
const REPORT_FILE = "../../../test/system/exec/sanitized/report-file.c";

const folder = mkdtempSync(join(tmpdir(), "multidrop-sanitizer-"));
const reports = join(folder, "reports");
writeFileSync(reports, "");
process.env.SANITIZER_REPORTS = reports;

// The cache of builds knows of that file only through CC.
const version = fingerprint(readFileSync(join(import.meta.dirname, "report-file.c"), "utf8"));
process.env.CC = `cc ${SANITIZERS} ${REPORT_FILE} -DREPORT_FILE_${version}`;

beforeAll(() => {
  expect(readFileSync(supervisorPath()).includes("__asan_init"), "the supervisor is sanitized").toBe(true);
});

// The first of these callbacks runs last, after those that end the test's simulations.
beforeEach(({ onTestFinished }) => {
  onTestFinished(() => {
    const report = readFileSync(reports, "utf8");
    writeFileSync(reports, "");
    if (report !== "") throw new Error(`the supervisor's sanitizers report:\n${report}`);
  });
});

afterAll(() => rmSync(folder, { recursive: true }));
