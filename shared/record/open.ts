import { isFile } from "../process/paths.ts";
import { RecordReader } from "./reader.ts";

/** A record that the user has named: a folder, or an archive of one. */
export async function openRecord(given: string): Promise<RecordReader> {
  return isFile(given) ? (await import("./archive.ts")).openArchive(given) : new RecordReader(given);
}
