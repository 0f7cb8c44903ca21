/** Finds a program as a shell would. */
import { accessSync, constants, statSync } from "node:fs";
import { resolve } from "node:path";

const USUAL_PATH = "/usr/local/bin:/usr/bin:/bin";

function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/** `locate` turns a path as the program sees it into the real one. */
export function findExecutable(
  name: string,
  folder: string,
  path: string | undefined,
  locate: (seen: string) => string,
): string | undefined {
  const places = name.includes("/") ? ["."] : (path ?? USUAL_PATH).split(":");
  return places.map((place) => resolve(folder, place, name)).find((file) => isExecutable(locate(file)));
}
