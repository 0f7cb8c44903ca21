import { writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { Option } from "commander";
import { makeFolder, requireWritableFile, writing } from "../../shared/process/writing.ts";
import { type Suite, toJunit } from "../../shared/text/junit.ts";

export const junitOption = () => new Option("--junit <file>", "also write JUnit XML");

const described = (file: string) => `the --junit file ${file}`;

export function requireWritableJunit(file: string | undefined): void {
  if (file !== undefined) requireWritableFile(described(file), file);
}

export function writeJunit(file: string, suite: Suite): void {
  writing(described(file), () => {
    makeFolder(dirname(file));
    writeFileSync(file, toJunit(suite));
  });
}
