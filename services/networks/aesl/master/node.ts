import { MASTER_PORT } from "../../../../shared/bitbus/bus.ts";
import { Controller } from "../../../../shared/bitbus/controller.ts";
import { FifoEnd } from "../../../../shared/bitbus/hardware/fifo.ts";
import { ProceduralHandler } from "../../../../shared/bitbus/host/irmx510.ts";
import { masterMachine } from "../../../../shared/bitbus/link/master-channel.ts";
import { toUtf8 } from "../../../../shared/kernel/bytes.ts";
import { defineNode } from "../../../../shared/kernel/node.ts";
import { commandConsole, consoleCommand } from "../../../../shared/scenario/console.ts";
import { specificationFile } from "../application.ts";
import { serve } from "../handlers.ts";
import { spawn } from "../job.ts";
import { ISBX_344 } from "../options.ts";
import type { Central, SoftwareFor } from "../software/definition.ts";
import { commandsWith, settingsWith } from "../software/node-type.ts";
import { STOCK_SPECIFICATIONS } from "../specification.ts";
import { Supervisor } from "../supervisor.ts";
import { type CommandIo, commandIo, commandMachine } from "./command-routine.ts";
import { commandHandlers, commands } from "./commands.ts";
import { Database } from "./database.ts";
import { Driver, driverMachine } from "./driver.ts";
import { Jobs } from "./jobs.ts";
import { PollingJob, pollingMachine, STATIONS_FILE } from "./polling-job.ts";
import { type MasterEnv, masterSettings } from "./settings.ts";
import { installOnCentral } from "./software.ts";

/** The central system, perhaps with a user's software beside the stock jobs. */
export function masterWith(software?: SoftwareFor<Central>) {
  const allCommands = commandsWith(commands, software);
  return defineNode({
    summary:
      software?.summary ??
      "The central system: a 286/12 with an iSBX 344, the polling job, interactive jobs and the database",
    settings: settingsWith(masterSettings, software),
    commands: { ...allCommands, console: consoleCommand },
    machines: [masterMachine, driverMachine, pollingMachine, commandMachine],
    console: { title: "AESL central system", command: "console", hint: "status 1, start 1 quick-check, or help" },
    files: ({ stations }) => ({
      [STATIONS_FILE]: toUtf8(`${stations.join(",")}\n`),
      ...Object.fromEntries(
        Object.entries(STOCK_SPECIFICATIONS).map(([name, text]) => [specificationFile(name), toUtf8(text)]),
      ),
    }),
    boot(env: MasterEnv) {
      const [fifo, hostSide] = FifoEnd.pair();
      const board = { port: env.port(MASTER_PORT), address: env.settings.address, settings: ISBX_344, fifo };
      const controller = new Controller(env, board);
      const driver = new Driver(env, new ProceduralHandler(hostSide));
      const io: CommandIo = (...command) => commandIo(env, driver, ...command);
      const database = new Database(env);
      const supervisor = new Supervisor(env);
      const jobs = new Jobs(env, io, database);
      const awake = new Set<number>();
      const own = software && installOnCentral(software, { env, io, database, supervisor, awake });
      const served = { ...database.handlers, ...own?.handlers };
      const polling = new PollingJob(env, driver, awake, (station, request) =>
        serve(served, station, request, "there is no request"),
      );
      if (env.settings.archiveInterval > 0) spawn(jobs.archive(supervisor, awake));
      const handlers = { ...commandHandlers(env, supervisor, jobs, database), ...own?.commands };
      return {
        commands: { ...handlers, console: commandConsole(env, allCommands, handlers) },
        view: () => ({
          clock: database.seconds === undefined ? null : database.dateTime,
          stations: polling.stations?.map((station) => ({ station, awake: awake.has(station) })) ?? [],
          jobs: supervisor.running,
          recordsStored: database.recordsStored,
          controller: controller.view,
        }),
      };
    },
  });
}
