import { writeFileSync } from "node:fs";
import { writing } from "./writing.ts";

const REPORT_EVERY_MS = 1000;

/**
 * Keeps filling the file named by `MULTIDROP_HEALTH_FILE` while all is well. A container's health
 * check empties it with shell built-ins, so a hung process fails and a check starts no second Node.
 */
export function reportHealth(isHealthy: () => boolean): void {
  const file = process.env.MULTIDROP_HEALTH_FILE;
  if (file)
    setInterval(() => writing(file, () => writeFileSync(file, isHealthy() ? "ok\n" : "")), REPORT_EVERY_MS).unref();
}
