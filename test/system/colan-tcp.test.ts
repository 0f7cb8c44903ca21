/** A real program in the place of a COLAN PC. The packets are those that the manual shows. */
import { connect } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { startUp } from "../support/labs.ts";
import { readJsonLines, tempFile, until } from "../support/processes.ts";

const NODES = {
  mine: { type: "node", address: 1, tcp: { listen: 0, port: "pc" } },
  bob: { type: "node", address: 2 },
};

/** `hears` waits for the NIU's next reports. */
function playPc(address) {
  const socket = connect(Number(address.split(":")[1]), "127.0.0.1").on("error", () => {});
  onTestFinished(() => socket.destroy());
  let unread = "";
  socket.setEncoding("latin1").on("data", (text) => {
    unread += text;
  });
  return {
    sends: (text) => socket.write(text, "latin1"),
    async hears(...reports) {
      const expected = reports.map((report) => `${report}\x1a\r\n`).join("");
      await until(() => unread.length >= expected.length);
      expect(unread).toBe(expected);
      unread = "";
    },
  };
}

test("a program sends and gets mail through its NIU, runs a task, and the run replays without it", async () => {
  const lab = await startUp(tempFile("scenario.json", { network: "colan", nodes: NODES }));
  const pc = playPc((await lab.untilWell("colan")).ports[0].address);

  pc.sends("[0201{}Hello\x1a]");
  await pc.hears("*TAKEN 02", "*SENT 02");
  expect((await lab.do("colan", "bob", "read", { number: 1 })).value).toEqual({ number: 1, from: 1, text: "Hello" });

  await lab.do("colan", "bob", "mail", { to: 1, text: "Hello yourself", also: "pc" });
  await pc.hears("*MAIL 02 Hello yourself");

  await lab.do("colan", "mine", "input", { port: 0, value: 0x5a });
  pc.sends("{01!0A.00}");
  await pc.hears("*DONE 0A 5A");

  const { out } = await lab.saveAndReplay("colan");
  const onBus = readJsonLines(out, "trace.jsonl").filter(({ type, medium }) => type === "frame" && medium === "bus");
  expect(onBus.map(({ from }) => from)).toEqual(["mine", "bob", "bob", "mine"]);
});
