/** `multidrop/bitbus`: what it takes to write iRMX 51 tasks and devices, and to put them on boards. */
export {
  type Calls,
  EVENT,
  INTERRUPT,
  type System,
  type TaskDefinition,
  type TaskMemory,
  type Wakening,
} from "../../shared/bitbus/executive/task.ts";
export { IO_BASE } from "../../shared/bitbus/hardware/memory.ts";
export { PORT } from "../../shared/bitbus/hardware/parallel-ports.ts";
export type { Leds } from "../../shared/bitbus/hardware/power-up-test.ts";
export {
  type Device,
  type DeviceContext,
  type DeviceDefinition,
  IO_SITE,
} from "../../shared/bitbus/hardware/user-device.ts";
export { type Message, newOrder, RAC, replyTo, STATUS } from "../../shared/bitbus/message.ts";
export type { UserBoard } from "../networks/dcm/board.ts";
export { withBoards } from "../networks/dcm/network.ts";
