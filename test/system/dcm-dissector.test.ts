import { expect, test } from "vitest";
import { exported, tshark } from "../support/tshark.ts";

test("the BITBUS dissector names frames, messages and RAC commands", async () => {
  const script = [{ at: "0s", node: "master", do: "order", args: { node: 5, command: 6, data: "c05a" } }];
  const { file } = await exported({ network: "dcm", nodes: { master: {}, slave: { address: 5 } }, script }, "pcapng");
  for (const dissectors of [["bitbus.lua"], ["aesl.lua", "bitbus.lua"]]) {
    const packets = await tshark(file, ["bitbus.kind", "_ws.col.Info", "bitbus.value"], dissectors);
    expect(packets.slice(2).map((packet) => Object.values(packet).join("|"))).toEqual([
      "SNRM|slave 5 SNRM||",
      "UA|slave 5 UA||",
      "I|slave 5 I Ns=0 Nr=0, order to task 0: EXT_IO_WRITE|0x5a|",
      "RR|slave 5 RR Nr=1||",
      "RR|slave 5 RR Nr=0||",
      "I|slave 5 I Ns=0 Nr=1, reply from task 0: E_OK||",
    ]);
  }
});
