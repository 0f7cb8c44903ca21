/**
 * Loads a HEX file into a board's code site by RAC, and reads it back, since an EPROM ignores a write and gives no
 * error.
 */

import * as z from "zod";
import { intelHex, parse8051Hex } from "../../../shared/bitbus/hardware/code-site.ts";
import { type Message, nameOf, newOrder, RAC, STATUS } from "../../../shared/bitbus/message.ts";
import { integer } from "../../../shared/fields/fields.ts";
import { blocksOf } from "../../../shared/fields/intel-hex.ts";
import { hex } from "../../../shared/kernel/bytes.ts";
import type { JsonObject } from "../../../shared/kernel/json.ts";
import type { Reply } from "../../../shared/kernel/node.ts";
import { type OrderDesk, QUEUE_IS_FULL } from "./order-desk.ts";

export const downloadCommand = {
  summary: "Writes Intel HEX to a board's code site, reads it back, and may start a task in it",
  args: z.object({
    node: integer(0, 255).describe("The slave's address, or 0xFF for the master's own controller"),
    code: intelHex().describe("The HEX text, as in { include: task.hex }"),
    create: integer(0, 0xffff).optional().describe("The address of a task descriptor, for CREATE_TASK"),
  }),
};

type Args = z.output<typeof downloadCommand.args>;

/** Yields each order and is given its reply. Ends with the command's value, or with why it failed. */
type Exchange = Generator<Message, JsonObject | string, Message>;

const ADDRESS_BYTES = 2;

function* exchange({ node, code, create }: Args, longestData: number): Exchange {
  const order = (command: number, address: number, bytes: readonly number[] = []) =>
    newOrder({ node, command, data: [address >> 8, address & 0xff, ...bytes] });
  const failure = (command: number, address: number, { command: response }: Message) =>
    `${nameOf(RAC, command)} at ${hex(address, 4)} got ${hex(response, 2)}, ${nameOf(STATUS, response) ?? "no status"}`;
  const image = parse8051Hex(code);
  const blocks = blocksOf(image, longestData - ADDRESS_BYTES);
  for (const { address, bytes } of blocks) {
    const reply = yield order(RAC.DOWNLOAD_CODE, address, bytes);
    if (reply.command !== STATUS.E_OK) return failure(RAC.DOWNLOAD_CODE, address, reply);
  }
  // The reading back waits until all is written, since a block may land on a mirror of an earlier one.
  for (const { address, bytes } of blocks) {
    const reply = yield order(RAC.UPLOAD_CODE, address, bytes);
    if (reply.command !== STATUS.E_OK) return failure(RAC.UPLOAD_CODE, address, reply);
    const wrong = bytes.findIndex((byte, index) => reply.data[ADDRESS_BYTES + index] !== byte);
    if (wrong < 0) continue;
    const causes = "the code site is an EPROM, is too small, or does not have that address";
    return `the byte at ${hex(address + wrong, 4)} does not read back as written; ${causes}`;
  }
  if (create === undefined) return { bytes: image.size };
  const reply = yield order(RAC.CREATE_TASK, create);
  if (reply.command >= STATUS.E_EXIST) return failure(RAC.CREATE_TASK, create, reply);
  return { bytes: image.size, task: reply.command };
}

export function download(desk: OrderDesk, args: Args, longestData: number, reply: Reply): void {
  const steps = exchange(args, longestData);
  const carryOn = (step: ReturnType<Exchange["next"]>) => {
    if (step.done && typeof step.value === "string") reply.fail(step.value);
    else if (step.done) reply.ok(step.value);
    else if (!desk.submit(step.value, (answer) => answer && carryOn(steps.next(answer)))) reply.fail(QUEUE_IS_FULL);
  };
  carryOn(steps.next());
}
