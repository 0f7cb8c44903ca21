import { describe, expect, test } from "vitest";
import { decode } from "../../../../services/networks/aesl/decode.ts";
import { emitPacket, freeSpace, parsePacket, RESULT } from "../../../../services/networks/aesl/protocol.ts";
import { Functions } from "../../../../services/networks/aesl/station/functions.ts";
import { Nucleus } from "../../../../services/networks/aesl/station/nucleus.ts";
import { newOrder } from "../../../../shared/bitbus/message.ts";
import { fromHex, toHex } from "../../../../shared/kernel/bytes.ts";
import { Random } from "../../../../shared/kernel/random.ts";
import { ask, lab } from "./lab.ts";

const NO_OBJECTS = { segments: 0, mailboxes: 0 };
const UNPOLLED = { stations: [] };

test("the free space of Figure 8 follows from the message length", () => {
  const spaces = (length) => [
    freeSpace("closedLoopCommand", "order", length),
    freeSpace("retrieveReply", "reply", length),
    freeSpace("checkRequests", "reply", length),
    freeSpace("deliverResponse", "order", length),
  ];
  expect([spaces(54), spaces(20)]).toEqual([
    [45, 41, 39, 43],
    [11, 7, 5, 9],
  ]);
});

test("words go low byte first, before the bytes", () => {
  const packet = { offset: 0x0102, segment: 0x0304, bytes: fromHex("aa") };
  expect(toHex(emitPacket("download", "order", packet))).toBe("02010403aa");
  expect(parsePacket("download", "order", fromHex("02010403aa"))).toMatchObject(packet);
  expect(parsePacket("download", "order", fromHex("020104"))).toBeUndefined();
});

describe("the closed-loop sequence", () => {
  test.each([
    [41, "closedLoopCommand retrieveReply"],
    [42, "closedLoopCommand retrieveReply upload deleteSegment"],
    [45, "closedLoopCommand retrieveReply upload deleteSegment"],
    [46, "createSegment download download closedLoopCommand retrieveReply upload upload deleteSegment"],
  ])("%i bytes go as immediate data wherever they fit", (size, functions) => {
    expect(lab("1s", [ask("0.1s", "loopback", { size })], { master: UNPOLLED }).functions.join(" ")).toBe(functions);
  });

  test.each([20, 54])("every size arrives intact at message length %i", (messageLength) => {
    const small = [...Array(101).keys()].map((size) => ask(`${size + 1}s`, "loopback", { size }));
    const large = [250, 550, 4096].map((size, index) => ask(`${102 + 4 * index}s`, "loopback", { size }));
    const run = lab("160s", [...small, ...large], { options: { messageLength }, master: UNPOLLED });
    expect(run.values).toEqual([...small, ...large].map(({ args }) => ({ size: args.size, intact: true })));
    expect(Math.max(...run.frames.map(({ bytes }) => bytes.length / 2))).toBe(messageLength + 2);
    expect(run).toMatchObject({ bench: NO_OBJECTS, violations: [], metrics: { reclaimedObjects: 0 } });
  });

  test.each([
    [3000, "station 27 has too little memory for that (E_MEM)"],
    [1500, "station 27: no memory for the reply"],
  ])("%i bytes in 2,048 of memory are refused, and nothing leaks", (size, error) => {
    const run = lab("4s", [ask("1s", "loopback", { size })], { station: { memory: 2048 } });
    expect(run).toMatchObject({ values: [error], bench: NO_OBJECTS, metrics: { reclaimedObjects: 0 } });
  });

  test("three jobs interleave their uploads", () => {
    const { results, frames } = lab("4s", Array(3).fill(ask("1s", "status")));
    const summaries = frames.map(({ bytes }) => decode(fromHex(bytes)).summary);
    const segments = summaries.flatMap((summary) => /upload: .* segment (\w+)/.exec(summary)?.[1] ?? []);
    expect(results.map(({ ok }) => ok)).toEqual([true, true, true]);
    expect(segments).toHaveLength(3 * Math.ceil(560 / 45));
    expect(new Set(segments.slice(18, 21)).size).toBe(3);
  });

  test("a job that is cut off leaves its segment to the lease", () => {
    const script = [
      ask("1s", "loopback", { size: 2000 }),
      { at: "1.3s", fault: "power-off", node: "master", for: "1s" },
    ];
    expect(lab("5s", script).bench.segments).toBe(1);
    expect(lab("40s", script)).toMatchObject({ bench: NO_OBJECTS, violations: [], metrics: { reclaimedObjects: 1 } });
  });

  test("step 6 gives up, and the late reply is not kept", () => {
    const run = lab("20s", [ask("1s", "download")], { master: { commandTimeout: "1s" } });
    expect(run).toMatchObject({ values: ["station 27 gave no reply in 1s"], bench: NO_OBJECTS, violations: [] });
  });

  test("jobs beyond the limit are refused at once", () => {
    const { values } = lab("3s", Array(33).fill(ask("1s", "loopback", { size: 1 })));
    expect(values).toEqual(["32 jobs are running already", ...Array(32).fill({ size: 1, intact: true })]);
  });
});

test("a request too long for immediate data is uploaded, and its response downloaded", () => {
  const specification = "a".repeat(60);
  const files = { [`specifications/${specification}`]: "cells 19\ncapacity 24 Ah\nrest 1 min\n".padEnd(60, ";") };
  const { functions, bench } = lab("4s", [ask("1s", "start", { specification })], { master: { files } });
  expect(functions.filter((name) => name !== "retrieveReply").slice(-7)).toEqual([
    "upload",
    "upload",
    "deleteSegment",
    "createSegment",
    "download",
    "download",
    "deliverResponse",
  ]);
  expect(bench).toMatchObject({ state: "rest", ...NO_OBJECTS });
});

describe("a station's functions", () => {
  function station() {
    const nucleus = new Nucleus({ note() {}, random: new Random(1) }, { after: () => ({ cancel() {} }) }, 1000);
    return { nucleus, functions: new Functions(nucleus, 54) };
  }
  const packet = (fields) => ({ status: 0, segment: 0, size: 0, mailbox: 0, offset: 0, bytes: fromHex(""), ...fields });

  test("refuse unknown tokens and transfers past a segment's end", () => {
    const { functions } = station();
    const { segment } = functions.createSegment(packet({ size: 100 }));
    const unknown = packet({ segment: segment + 1, mailbox: segment });
    for (const name of ["openLoopCommand", "retrieveReply", "deliverResponse", "deleteSegment", "upload", "download"]) {
      expect(functions[name](unknown, 0)).toEqual({ status: RESULT.E_EXIST });
    }
    expect(functions.upload(packet({ segment, offset: 99 }), 2).status).toBe(RESULT.E_PARAM);
    expect(functions.upload(packet({ segment }), 46).status).toBe(RESULT.E_PARAM);
    expect(functions.download(packet({ segment, offset: 100, bytes: fromHex("01") }), 1).status).toBe(RESULT.E_PARAM);
    expect(functions.serve(newOrder({ destinationTask: 10 })).command).toBe(0x80);
    expect(toHex(functions.serve(newOrder({ destinationTask: 7 })).data)).toBe("0480");
  });

  test("bound the command mailbox and the objects", () => {
    const { functions, nucleus } = station();
    const statuses = (name, length) => Array.from({ length }, () => functions[name](packet({})).status ?? RESULT.E_OK);
    expect(statuses("openLoopCommand", 33)).toEqual([...Array(32).fill(RESULT.E_OK), RESULT.E_LIMIT]);
    expect(statuses("createSegment", 49)).toEqual([...Array(48).fill(RESULT.E_OK), RESULT.E_LIMIT]);
    expect(nucleus.counts).toEqual({ segments: 80, mailboxes: 0 });
  });
});

test("decoding explains the functions and the layers below", () => {
  const summaries = lab("0.2s", []).frames.map(({ bytes }) => decode(fromHex(bytes)).summary);
  expect(summaries.slice(0, 5)).toEqual([
    ...["DISC", "UA", "SNRM", "UA"].map((kind) => `slave 27 ${kind}`),
    "slave 27 I Ns=0 Nr=0, check request mailbox",
  ]);
  expect(summaries).toContainEqual(
    expect.stringMatching(/mailbox done: E_OK, segment nil, size 1, mailbox \w{4}, time$/),
  );
});
