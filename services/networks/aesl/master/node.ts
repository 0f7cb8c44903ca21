import { MASTER_PORT } from "../../../../shared/bitbus/bus.ts";
import { Controller } from "../../../../shared/bitbus/controller.ts";
import { FifoEnd } from "../../../../shared/bitbus/hardware/fifo.ts";
import { ProceduralHandler } from "../../../../shared/bitbus/host/irmx510.ts";
import { masterMachine } from "../../../../shared/bitbus/link/master-channel.ts";
import { toUtf8 } from "../../../../shared/kernel/bytes.ts";
import { defineNode } from "../../../../shared/kernel/node.ts";
import { commandConsole, consoleCommand } from "../../../../shared/scenario/console.ts";
import { specificationFile } from "../application.ts";
import { formatDateTime } from "../calendar.ts";
import { spawn } from "../job.ts";
import { ISBX_344 } from "../options.ts";
import { STOCK_SPECIFICATIONS } from "../specification.ts";
import { commandMachine } from "./command-routine.ts";
import { commandHandlers, commands } from "./commands.ts";
import { Database } from "./database.ts";
import { Driver, driverMachine } from "./driver.ts";
import { Jobs } from "./jobs.ts";
import { PollingJob, pollingMachine, STATIONS_FILE } from "./polling-job.ts";
import { type MasterEnv, masterSettings } from "./settings.ts";

export const master = defineNode({
  summary: "The central system: a 286/12 with an iSBX 344, the polling job, interactive jobs and the database",
  settings: masterSettings,
  commands: { ...commands, console: consoleCommand },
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
    const database = new Database(env);
    const jobs = new Jobs(env, driver, database);
    const polling = new PollingJob(env, driver, (station, request) => database.answer(station, request));
    if (env.settings.archiveInterval > 0) spawn(jobs.archive(polling.awake));
    const handlers = commandHandlers(env, jobs, database);
    return {
      commands: { ...handlers, console: commandConsole(env, commands, handlers) },
      view: () => ({
        clock: database.seconds === undefined ? null : formatDateTime(database.seconds),
        stations: polling.stations?.map((station) => ({ station, awake: polling.awake.has(station) })) ?? [],
        jobs: jobs.running,
        recordsStored: jobs.recordsStored,
        controller: controller.view,
      }),
    };
  },
});
