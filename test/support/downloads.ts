import { join } from "node:path";
import { press } from "./browser.ts";
import { startProgram, tempFolder } from "./processes.ts";

/** The region that tells of a run that is over. */
export const END = "The end of the run";

/** Presses a download's button, and gives the file. */
export async function download(page, label) {
  const [file] = await Promise.all([page.waitForEvent("download"), press(page, label)]);
  const path = join(tempFolder(), file.suggestedFilename());
  await file.saveAs(path);
  return path;
}

/** Gives its folder. */
export async function downloadRecord(page, network) {
  const folder = tempFolder();
  await startProgram("tar", ["-xzf", await download(page, "Record, to replay"), "-C", folder]).ended;
  return join(folder, network);
}
