import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { Option } from "commander";
import { InputError, messageOf } from "../../shared/kernel/errors.ts";
import { type Suite, toJunit } from "../../shared/text/junit.ts";

export const junitOption = () => new Option("--junit <file>", "also write JUnit XML");

export function writeJunit(file: string, suite: Suite): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, toJunit(suite));
  } catch (error) {
    throw new InputError(`--junit: cannot write ${file}: ${messageOf(error)}`);
  }
}
