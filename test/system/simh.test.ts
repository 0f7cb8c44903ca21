/** A real SIMH on the wire. It listens on every interface, so it and the lab get a network namespace of their own. */
import { expect, test } from "vitest";
import { toHex } from "../../shared/kernel/bytes.ts";
import { expectReplay, hexSentBy } from "../support/labs.ts";
import { createHosts } from "../support/namespaces.ts";
import { tempFile, tempFolder, until } from "../support/processes.ts";

/** A PDP-11 that sends back the complement of each byte on line 0 of its DZ11, which a telnet echo could not do. */
const COMPLEMENTER = `
attach dz 6671
deposit 1000 MOV #40,@#160100
deposit 1006 MOV #10030,@#160102
deposit 1014 MOV #1,@#160104
deposit 1022 MOV @#160102,R0
deposit 1026 BPL 1022
deposit 1030 COM R0
deposit 1032 TST @#160100
deposit 1036 BPL 1032
deposit 1040 MOVB R0,@#160106
deposit 1044 BR 1022
go 1000
`;

const BANNER = /^\s*Connected to the PDP-11 .*line 0\r\n\n/;

test("a PDP-11 in SIMH gets every byte value and nothing else, and the run replays without it", async () => {
  const [host] = await createHosts(["192.0.2.1"]);
  const multidrop = (...args) => host.startMultidrop(args);
  const nodes = { host: { realTime: false }, wallops: { tcp: { connect: 6671, telnet: true } } };
  multidrop("up", tempFile("simh.json", { network: "tieline", nodes }));
  // SIMH stands still on an open pipe, waiting for its console.
  host.start("pdp11", [tempFile("complementer.ini", COMPLEMENTER)], { input: "" });

  const saveWhen = (isComplete) =>
    until(async () => {
      const out = tempFolder();
      await multidrop("save", "--out", out).ended;
      const heard = Buffer.from(hexSentBy(out, "wallops"), "hex");
      const banner = BANNER.exec(heard.toString("latin1"));
      const answer = banner && heard.subarray(banner[0].length);
      return answer && isComplete(answer) && { out, answer };
    });
  await saveWhen(() => true);

  // Telnet treats 255 specially, and a NUL or a line feed after a return; each is sent in both directions.
  const awkward = [255, 255, 13, 0, 13, 10];
  const complement = (bytes) => bytes.map((byte) => byte ^ 255);
  const sent = [...Array(256).keys(), ...awkward, ...complement(awkward)];
  expect((await multidrop("do", "host", "hold").ended).status).toBe(0);
  // The command itself fails, as the answer is no tie-line message. The trace shows what came back.
  await multidrop("do", "host", "send", `bytes=${toHex(sent)}`).ended;
  const { out, answer } = await saveWhen((answer) => answer.length >= sent.length);
  expect(toHex(answer)).toBe(toHex(complement(sent)));
  await expectReplay(out);
});
