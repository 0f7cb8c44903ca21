import { expect, test } from "vitest";
import { decodeBitbus } from "../../../shared/bitbus/decode.ts";
import { emitFrame, fcs, hasGoodFcs, parseFrame } from "../../../shared/bitbus/frame.ts";
import { emitMessage, newOrder, parseMessage, replyTo } from "../../../shared/bitbus/message.ts";
import { fromHex, toHex, toUtf8 } from "../../../shared/kernel/bytes.ts";

test("the FCS is CRC-16/X-25, low byte first", () => {
  expect(fcs(toUtf8("123456789"))).toBe(0x906e);
  expect(hasGoodFcs(fromHex("313233343536373839 6e90"))).toBe(true);
  expect(hasGoodFcs(fromHex("313233343536373839 906e"))).toBe(false);
});

test.each([
  ["0593", { type: "SNRM" }],
  ["0553", { type: "DISC" }],
  ["0573", { type: "UA" }],
  ["0597", { type: "FRMR" }],
  ["0571", { type: "RR", nr: 3 }],
  ["05f5", { type: "RNR", nr: 7 }],
  ["055aabcd", { type: "I", nr: 2, ns: 5, information: fromHex("abcd") }],
])("the frame %s", (hex, frame) => {
  expect(toHex(emitFrame(5, frame)).slice(0, -4)).toBe(hex);
  expect(parseFrame(emitFrame(5, frame))).toEqual(frame);
});

test("a message's length counts the link bytes, and its reply keeps the addressing", () => {
  const fields = { node: 5, sourceExtension: true, sourceTask: 2, destinationTask: 1, command: 12, data: [4] };
  const order = newOrder(fields);
  expect(toHex(emitMessage(order))).toBe("084005210c04");
  expect(toHex(emitMessage(replyTo(order, 0x91, [])))).toBe("07c0052191");
  expect(parseMessage(fromHex("084005210c04"))).toEqual(order);
});

test("decoding names every layer, and what is wrong", () => {
  const bytes = emitFrame(5, { type: "I", nr: 0, ns: 1, information: fromHex("0940050005c100") });
  const { summary, fields, problems } = decodeBitbus(bytes);
  expect(summary).toBe("slave 5 I Ns=1 Nr=0, order to task 0: EXT_IO_READ c100");
  expect(fields.map(({ name }) => name).join()).toBe(
    "address,control,length,flags,node,tasks,command,location,value,FCS",
  );
  expect(problems).toEqual([]);
  expect(decodeBitbus(bytes.with(2, 10)).problems).toEqual([
    "the length byte should be 9",
    expect.stringContaining("the FCS is wrong"),
  ]);
});
