import fc from "fast-check";
import { expect, test } from "vitest";
import { toHex } from "../../shared/kernel/bytes.ts";
import { command, hexOf, IMPROVED, mail, onBus } from "../services/networks/colan/support.ts";
import { exported, tshark } from "../support/tshark.ts";

async function dissect(script, scenario = {}) {
  const { file } = await exported({ network: "colan", script, ...scenario }, "pcapng");
  const packets = await tshark(file, ["colan.kind", "_ws.col.Info", "colan.data"], ["colan.lua"]);
  expect(packets.filter((packet) => packet.trouble || !packet["colan.kind"])).toEqual([]);
  return packets.map((packet) => Object.values(packet).slice(0, 3).join("|"));
}

test("the dissector reads the 1988 bus and the PC lines", async () => {
  const script = [
    mail("0s", 1, 2, "a]b", { also: "printer" }),
    command("1s", 2, "purge"),
    onBus("2s", "inject", { bytes: `0000${hexOf("[0A{?0B+0102}\x1a\x80]")}` }),
    onBus("3s", "inject", { bytes: "0404" }),
  ];
  expect(await dissect(script)).toEqual([
    "transport|TP 1 to 2: mail, 3 bytes, queued task 27 (to-printer)|a]b",
    "report|TAKEN 02|",
    "mail|1 to 2: mail, 3 bytes, queued task 27 (to-printer)|a]b",
    "ack|ACK|",
    "report|SENT 02|",
    "local task|LTCP: immediate task 2C (purge)|",
    "report|DONE 2C|",
    "task|10 to all: synchronised task 0B (write-port) [bad check]|",
    "fragment|fragment, 2 bytes|",
  ]);
});

test("the dissector follows the improved variant's packets and checks their CRC", async () => {
  const script = [
    mail("0s", 1, 2, `${"x".repeat(126)}end`),
    onBus("1s", "inject", { bytes: `02020601${"00".repeat(10)}` }),
  ];
  expect((await dissect(script, IMPROVED)).filter((line) => line.includes("packet"))).toEqual([
    `mail|1 to 2: mail, 126 bytes (packet 0)|${"x".repeat(126)}`,
    "ack|2 to 1: ACK (packet 0)|",
    "data|1 to 2: 3 bytes (packet 1)|end",
    "ack|2 to 1: ACK (packet 1)|",
    "ack|1 to 2: ACK (packet 0) [bad check]|",
  ]);
});

test("no bytes trouble the dissector", async () => {
  const pieces = ["0202", "020202", "5b", "3031", "7b", "7d", "2132412e", "1a", "5d", "00", "ff", "2a444f4e4520"];
  const packetLike = fc
    .array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 12 })
    .map((parts) => parts.join(""));
  const rubbish = fc.sample(fc.oneof(packetLike, fc.uint8Array({ minLength: 1 }).map(toHex)), {
    seed: 1,
    numRuns: 400,
  });
  const unclosed = [`0202${hexOf("[01{\x1a\x80]")}`, hexOf("[0201{\x1a]"), `02020201${"00".repeat(10)}`];
  const script = [...rubbish, ...unclosed].flatMap((bytes, index) => [
    onBus(`${50 * index}ms`, "inject", { bytes }),
    { at: `${50 * index}ms`, fault: "inject", medium: "node-1-pc", to: "node-1", port: "pc", bytes },
  ]);
  expect(await dissect(script)).toHaveLength(script.length);
});
