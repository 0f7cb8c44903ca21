/** `chaos --real`, which shares its command and little else with a campaign of seeds. */

import { type Command, Option } from "commander";
import { choice, integer } from "../../shared/fields/fields.ts";
import { parseField } from "../../shared/fields/parse.ts";
import { millisecondsOf } from "../../shared/fields/real-time.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import { HOUR, SECOND } from "../../shared/kernel/time.ts";
import { parseSpeed } from "../../shared/lab/control.ts";
import { stopSignal, whenAborted } from "../../shared/process/stop-signal.ts";
import { loadWithOverrides, type Overrides } from "./options.ts";
import { EXIT, print, printJson, tell } from "./output.ts";
import { withLoggedProgress } from "./progress.ts";

const DEFAULT_KILLS = 20;
const DEFAULT_HANG_AFTER = "2min";

const ONLY_REAL = ["kills", "speed", "image"] as const;
const ONLY_SEEDS = ["seeds", "budget", "workers", "junit", "nats", "faults", "spare"] as const;

interface Options extends Overrides {
  readonly real?: string;
  readonly kills?: string;
  readonly speed?: string;
  readonly image?: string;
  readonly hangAfter: string;
  readonly out?: string;
  readonly json?: boolean;
}

export function withRealOptions(command: Command): Command {
  return command
    .addOption(new Option("--real <what>", 'strike a live lab of its own instead, of "processes" or "containers"'))
    .option("--kills <n>", `with --real: how many kills, freezes and cuts; by default ${DEFAULT_KILLS}`)
    .option("--speed <x>", "with --real: the lab's speed; by default 1")
    .option("--image <name>", "with --real containers: an image of Multidrop; by default, one is built");
}

/** Gives false, having done nothing, if `--real` was not given. */
export async function chaosForReal(given: string, command: Command): Promise<boolean> {
  const options = command.opts<Options>();
  const typed = (name: string) => command.getOptionValueSource(name) === "cli";
  const stray = (options.real === undefined ? ONLY_REAL : ONLY_SEEDS).find(typed);
  if (stray) throw new InputError(`--${stray} ${options.real === undefined ? "needs" : "cannot go with"} --real`);
  if (options.real === undefined) return false;
  const real = parseField(choice(["processes", "containers"]), options.real, ["--real"]);
  if (options.image !== undefined && real !== "containers") throw new InputError("--image needs --real containers");
  const kills = parseField(integer(1, 1e6), options.kills ?? DEFAULT_KILLS, ["--kills"]);
  const hangAfter = typed("hangAfter") ? options.hangAfter : DEFAULT_HANG_AFTER;
  const hangMs = millisecondsOf(hangAfter, "--hang-after", SECOND, HOUR);
  const speed = parseSpeed(options.speed ?? 1, "--speed");
  const scenario = await loadWithOverrides(given, options);
  const [{ runRealCampaign }, { realReportLines }] = await Promise.all([
    import("../chaos/real/campaign.ts"),
    import("../chaos/real/report.ts"),
  ]);
  const stop = stopSignal();
  void whenAborted(stop).then(() => tell("Stopping; the lab is being healed, saved and replayed."));
  const label = (done: number) => `${done} of ${kills} kills`;
  const { image, out } = options;
  const report = await withLoggedProgress(kills, label, (onProgress) =>
    runRealCampaign(scenario, { real, kills, speed, hangMs, image, out, stop, onProgress }),
  );
  if (options.json) printJson(report);
  else print(...realReportLines(report));
  process.exitCode = report.ok ? EXIT.fine : EXIT.failed;
  return true;
}
