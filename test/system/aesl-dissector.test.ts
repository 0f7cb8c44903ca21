import { expect, test } from "vitest";
import { toHex } from "../../shared/kernel/bytes.ts";
import { Random } from "../../shared/kernel/random.ts";
import { exported, tshark } from "../support/tshark.ts";

test.each([[["aesl.lua"]], [["aesl.lua", "bitbus.lua"]], [["bitbus.lua", "aesl.lua"]]])(
  "with %j loaded, the steps of a command are named",
  async (dissectors) => {
    const script = [{ at: "0.1s", node: "master", do: "loopback", args: { station: 1, size: 46 } }];
    const nodes = { master: { stations: [] }, station: {} };
    const { file } = await exported({ network: "aesl", duration: "1s", nodes, script }, "pcapng");
    const packets = await tshark(file, ["aesl.kind", "_ws.col.Info"], dissectors);
    const messages = packets.filter((packet) => packet["aesl.kind"] !== "link");
    expect(messages.slice(0, 6).map((packet) => packet["_ws.col.Info"])).toEqual([
      "station 1 create segment, size 46",
      "station 1 create segment done, E_OK",
      "station 1 download, offset 0, 43 bytes",
      "station 1 download done, E_OK",
      "station 1 download, offset 43, 3 bytes",
      "station 1 download done, E_OK",
    ]);
  },
);

test("no bytes upset either dissector", async () => {
  const random = new Random(1);
  const script = Array.from({ length: 1500 }, (_, index) => {
    const bytes = random.bytes(random.int(1, 18));
    // Most are made I frames with a likely task and command, to reach the deeper layers.
    if (index % 3 > 0) Object.assign(bytes, { 1: 0x10, 5: random.pick([0, random.int(0, 9)]), 6: random.int(0, 18) });
    return { at: `${index}ms`, fault: "inject", bytes: toHex(bytes) };
  });
  const { file } = await exported({ network: "aesl", duration: "2s", nodes: { station: {} }, script }, "pcapng");
  const packets = await tshark(file, ["aesl.kind", "bitbus.kind"]);
  expect(packets).toHaveLength(script.length);
  expect(packets.filter((packet) => packet.trouble || !packet["aesl.kind"] || !packet["bitbus.kind"])).toEqual([]);
});
