import { expect, test } from "vitest";
import { readPlainMessage, writePlainMessage } from "../../../shared/broker/plain-message.ts";

const WHOLE = "MSG a.b 12 4\r\nx\r\ny\r\n";

test("a message is published as the protocol spells it", () => {
  expect(writePlainMessage("a.b", Buffer.from("twelve bytes")).toString()).toBe("PUB a.b 12\r\ntwelve bytes\r\n");
  expect(writePlainMessage("a", Buffer.alloc(0)).toString()).toBe("PUB a 0\r\n\r\n");
});

test.each(["", "a b", "a\tb", "a\r\nPING", "µ"])("the subject %j is left to the client", (subject) => {
  expect(writePlainMessage(subject, Buffer.from("x"))).toBeUndefined();
});

test("a whole message is read, whatever its payload holds", () => {
  expect(readPlainMessage(Buffer.from(WHOLE))).toEqual({
    subject: "a.b",
    subscription: 12,
    payload: Buffer.from("x\r\ny"),
  });
});

test("no part of a message is taken for the whole", () => {
  for (let length = 0; length < WHOLE.length; length++) {
    expect(readPlainMessage(Buffer.from(WHOLE.slice(0, length)))).toBeUndefined();
  }
});

test.each([
  ["two messages", WHOLE + WHOLE],
  ["a message and a ping", `${WHOLE}PING\r\n`],
  ["a reply subject", "MSG a 1 inbox 1\r\nx\r\n"],
  ["a reply subject that could be a length", "MSG a 1 3 1\r\nx\r\n"],
  ["headers", "HMSG a 1 12 12\r\nNATS/1.0\r\n\r\n\r\n"],
  ["a subject beyond ASCII", "MSG µ 1 1\r\nx\r\n"],
  ["a length that is no number", "MSG a 1 x\r\n\r\n"],
  ["a ping", "PING\r\n"],
])("a chunk with %s is left to the client", (_, text) => {
  expect(readPlainMessage(Buffer.from(text))).toBeUndefined();
});
