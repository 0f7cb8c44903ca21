import type { Command } from "commander";
import type { Summary } from "../../shared/engine/summary.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import { saveRecord } from "../../shared/lab/save.ts";
import type { Snapshot } from "../../shared/lab/snapshot.ts";
import { refuseToOverwrite } from "../../shared/record/writer.ts";
import { loadWrittenScenario } from "../loader/scenarios.ts";
import { chosenNetworks, type LabOptions, liveCommand, withLab } from "./live.ts";
import { jsonOption, moduleOption, recordFolders } from "./options.ts";
import { EXIT, print, printJson, tell } from "./output.ts";
import { withClockProgress } from "./progress.ts";

export interface SaveOptions {
  readonly out: string;
  readonly recent?: boolean;
  readonly module: readonly string[];
  readonly json?: boolean;
}

export function withSaveOptions(command: Command, outHelp: string): Command {
  return command
    .requiredOption("--out <dir>", outHelp)
    .option("--recent", "only the trace that the lab still keeps, which takes no replay of the rest")
    .addOption(moduleOption());
}

type SavedRecord = Summary & { folder: string };

/** Writes the record, and says how that went. */
export async function saveSnapshot(snapshot: Snapshot, folder: string, options: SaveOptions): Promise<SavedRecord> {
  const scenario = await loadWrittenScenario(snapshot.base?.scenario ?? {}, options.module);
  const network = scenario.network.name;
  const { recent } = options;
  if (snapshot.firstLine > 0 && !recent)
    tell(`Making the first ${snapshot.firstLine} lines of ${network}'s trace again; --recent leaves them out.`);
  const { summary, mismatchedChunk } = await withClockProgress(snapshot.checkpoint.t, (onProgress) =>
    saveRecord(snapshot, scenario, folder, { recent, onProgress }),
  );
  if (!options.json)
    print(
      `${folder}: ${network}, ${summary.frames} frames in ${formatClock(summary.durationNs)}, digest ${summary.digest}`,
    );
  if (mismatchedChunk) {
    tell(
      `The older trace of ${network} was made again, and from line ${mismatchedChunk.firstLine + 1} on it is not what ran live.`,
    );
    process.exitCode = EXIT.failed;
  }
  return { folder, ...summary };
}

function save(given: string[], options: LabOptions & SaveOptions): Promise<void> {
  return withLab(options, async (lab) => {
    // A network that is named is saved from JetStream even if nothing of it is running.
    const networks =
      given.length > 0
        ? given.map((name) => name.toLowerCase())
        : (await chosenNetworks(lab, [])).map(({ network }) => network);
    const folders = recordFolders(options.out, networks);
    for (const folder of folders.values()) refuseToOverwrite(folder);
    const records: SavedRecord[] = [];
    for (const [network, folder] of folders)
      records.push(await saveSnapshot(await lab.snapshot(network), folder, options));
    if (options.json) printJson({ records });
  });
}

export function register(program: Command): void {
  withSaveOptions(liveCommand(program, "save"), "write the record here; with several networks, one folder for each")
    .description("save a live lab's record so far")
    .argument("[network...]", "every network by default")
    .addOption(jsonOption())
    .action(save);
}
