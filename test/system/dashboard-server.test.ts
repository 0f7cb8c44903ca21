import { once } from "node:events";
import { get } from "node:http";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectReplay, NOTEBOOK, startUp } from "../support/labs.ts";
import { startProgram, tempFile, tempFolder } from "../support/processes.ts";

/** Not `fetch`, which will not send a Host of our choosing. */
async function statusOf(url, headers = {}) {
  const [response] = await once(get(url, { headers }), "response");
  response.resume();
  return response.statusCode;
}

test("on loopback, the lab answers to no other name and no other origin", async () => {
  const { url } = await startUp(NOTEBOOK);
  const { host, port } = new URL(url);
  for (const address of [url, `${url}api/overview`]) {
    expect(await statusOf(address, { origin: `http://${host}` })).toBe(200);
    expect(await statusOf(address, { host: `localhost:${port}` })).toBe(200);
    expect(await statusOf(address, { host: `lab.example:${port}` })).toBe(403);
    expect(await statusOf(address, { origin: "http://lab.example" })).toBe(403);
    expect(await statusOf(address, { origin: "null" })).toBe(403);
  }
});

test("on any other address it requires the token that it printed", async () => {
  const { url } = await startUp(NOTEBOOK, "--host", "0.0.0.0");
  const { origin } = new URL(url);
  expect(await statusOf(origin)).toBe(401);
  expect(await statusOf(`${origin}/api/overview?token=wrong`)).toBe(401);
  const welcome = await fetch(url, { redirect: "manual" });
  expect(welcome.headers.get("location")).toBe("/");
  expect(await statusOf(origin, { cookie: welcome.headers.get("set-cookie").split(";")[0] })).toBe(200);
});

test("a downloaded record replays, and the captures are what their names say", async () => {
  const { url, untilStatus } = await startUp(NOTEBOOK);
  const download = (format) => fetch(`${url}api/networks/notebook/download/${format}`);
  const bytesOf = async (format) => Buffer.from(await (await download(format)).arrayBuffer());
  await untilStatus("notebook", ({ frames }) => frames > 2);
  const folder = tempFolder();
  await startProgram("tar", ["-xzf", tempFile("record.tar.gz", await bytesOf("record")), "-C", folder]).ended;
  await expectReplay(join(folder, "notebook"));
  expect((await bytesOf("pcapng")).toString("hex", 0, 4)).toBe("0a0d0d0a");
  expect(String(await bytesOf("vcd"))).toContain("$enddefinitions");
  expect(await (await download("pcap")).json()).toMatchObject({
    badInput: true,
    error: expect.stringContaining("pcapng"),
  });
});
