/** `multidrop/bitbus`: what it takes to write iRMX 51 tasks and put them on boards. */
export { type Calls, EVENT, INTERRUPT, type System, type TaskDefinition } from "../../shared/bitbus/executive/task.ts";
export { IO_BASE } from "../../shared/bitbus/hardware/memory.ts";
export { PORT } from "../../shared/bitbus/hardware/parallel-ports.ts";
export { type Message, newOrder, RAC, replyTo, STATUS } from "../../shared/bitbus/message.ts";
export { withBoards } from "../dcm/network.ts";
