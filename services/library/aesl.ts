/** `multidrop/aesl`: what it takes to write a job for the central computer, and a task for a station. */
export type { BenchReading, Status } from "../networks/aesl/application.ts";
export type { Contents, Data, Handler, Handlers } from "../networks/aesl/handlers.ts";
export { attempt, type Job, Refusal, type RefusalKind, type Work } from "../networks/aesl/job.ts";
export type { ListedRecord, StockJobs } from "../networks/aesl/master/jobs.ts";
export { type StockCommands, withSoftware } from "../networks/aesl/network.ts";
export {
  type Central,
  type Command,
  defineCentral,
  defineStation,
  type Files,
  type JobCommands,
  type JobSpec,
  type JobSpecs,
  type Program,
  type Software,
  type SoftwareDefinition,
  type Station,
  type System,
} from "../networks/aesl/software/definition.ts";
