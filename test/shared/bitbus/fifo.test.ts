import { expect, test } from "vitest";
import { z } from "zod";
import { dcm } from "../../../services/networks/dcm/network.ts";
import { Controller } from "../../../shared/bitbus/controller.ts";
import { FifoEnd } from "../../../shared/bitbus/hardware/fifo.ts";
import { MailboxHandler, ProceduralHandler } from "../../../shared/bitbus/host/irmx510.ts";
import { Mailbox } from "../../../shared/bitbus/host/mailbox.ts";
import { newOrder, RAC } from "../../../shared/bitbus/message.ts";
import { fromHex, toHex } from "../../../shared/kernel/bytes.ts";
import { simulate } from "../../support/simulate.ts";

/** Calls each step with the extension's end of an iSBX 344's FIFO, 100 ms apart. */
function onHost(...steps) {
  const boot = (env) => {
    const [fifo, hostSide] = FifoEnd.pair();
    new Controller(env, { port: env.port("master"), address: 28, settings: env.settings, fifo });
    for (const [index, step] of steps.entries()) env.after(1e8 * (index + 1), () => step(hostSide));
    return { commands: {} };
  };
  const master = { ...dcm.nodeTypes.master, boot, commands: { none: { summary: "", args: z.object({}) } } };
  const network = { ...dcm, nodeTypes: { ...dcm.nodeTypes, master } };
  return simulate({ network: "dcm", duration: "1s", nodes: { master: {}, slave: { address: 5 } } }, [network]);
}

function write(end, hex) {
  for (const byte of fromHex(hex)) expect(end.writeData(byte)).toBe(true);
  end.writeCommand(0);
}

function read(end) {
  const bytes = [];
  while (end.receiveNotEmpty && !end.receiveIsCommand) bytes.push(end.readData());
  return end.readCommand() === 0 ? toHex(bytes) : undefined;
}

const readJumpers = (node) => newOrder({ node, sourceExtension: true, command: RAC.EXT_IO_READ, data: [0xff, 0] });

test("the FIFO is one byte deep, and reading the wrong port takes nothing (12.2.2.1)", () => {
  const [controller, extension] = FifoEnd.pair();
  expect([extension.writeData(7), extension.writeData(8), extension.transmitNotFull]).toEqual([true, false, false]);
  expect([controller.readCommand(), controller.readData(), controller.receiveNotEmpty]).toEqual([undefined, 7, false]);
  extension.writeCommand(0);
  expect([controller.receiveIsCommand, controller.readData(), controller.readCommand()]).toEqual([true, undefined, 0]);
});

test.each([
  ["an order to a slave", "0940050005ff00", "09c0050000ff05"],
  ["an order to node FF, which shows that a FIFO is fitted", "0940ff0005fe00", "09c0ff0000fe21"],
  ["a message whose length byte is wrong", "0a40050005ff00", "09c0050091ff00"],
  ["a message too long for a buffer", `1540050005${"00".repeat(14)}`, `14c0050091${"00".repeat(13)}`],
  ["half a header", "0940", undefined],
])("bytes written by a polling host: %s", (_, sent, expected) => {
  const replies = [];
  onHost(
    (end) => write(end, sent),
    (end) => replies.push(read(end)),
  );
  expect(replies).toEqual([expected]);
});

test("a command byte other than 0 resets the controller, even in mid-message", () => {
  const replies = [];
  const { notes } = onHost(
    (end) => write(end, "0840ff000401"),
    (end) => [end.writeData(9), end.writeCommand(0x55)],
    (end) => write(end, "0940ff0005ff00"),
    (end) => replies.push(read(end)),
  );
  expect(notes("controller-reset")).toHaveLength(1);
  expect(replies).toEqual(["09c0ff0000ff1c"]);
});

test("the procedural handler transmits, checks and receives, and unread replies wait (9.4.3)", () => {
  let handler;
  const seen = [];
  onHost(
    (end) => {
      handler = new ProceduralHandler(end);
      seen.push(handler.statusCheck());
      for (const node of [255, 5]) handler.transmit(readJumpers(node));
    },
    () => {
      while (handler.statusCheck()) seen.push(handler.receive().data[1]);
    },
  );
  expect(seen).toEqual([false, 28, 5]);
});

test("the mailbox handler returns each segment at its response mailbox (9.4.1)", () => {
  let handler;
  const [sent, received] = [new Mailbox(2), new Mailbox(2)];
  const counts = [];
  onHost(
    (end) => {
      handler = new MailboxHandler(end);
      handler.transmit(readJumpers(5), sent);
    },
    () => {
      counts.push(sent.length, received.length);
      handler.postBuffer(received);
    },
  );
  expect(counts).toEqual([1, 0]);
  expect(received.poll()).toMatchObject({ reply: true, data: fromHex("ff05") });
});
