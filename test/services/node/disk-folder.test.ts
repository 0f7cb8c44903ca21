import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { DISK_LIMITS, DiskFolder } from "../../../services/node/linux/disk-folder.ts";
import { fromUtf8, toUtf8 } from "../../../shared/kernel/bytes.ts";
import { Disk } from "../../../shared/kernel/disk.ts";
import { tempFolder } from "../../support/processes.ts";

/** `sync` gives the writes that it made. */
function mounted(files) {
  const outside = tempFolder();
  const at = (name) => join(outside, "disk", name);
  const writes = [];
  const disk = new Disk(
    Object.entries(files).map(([name, text]) => [name, toUtf8(text)]),
    ({ type, file, bytes }) => writes.push(`${type} ${file} ${fromUtf8(bytes)}`.trim()),
  );
  fs.mkdirSync(at(""));
  const folder = new DiskFolder(at(""), disk, "a");
  const sync = () => {
    folder.sync();
    return writes.splice(0);
  };
  return { outside, at, disk, sync };
}

test("the folder starts with the disk's files and empty folders, and a script can be run", () => {
  const { at, sync } = mounted({ "etc/a.conf": "x", "logs/": "", run: "#!/bin/sh\necho ran" });
  expect(fs.readFileSync(at("etc/a.conf"), "utf8")).toBe("x");
  expect(fs.statSync(at("etc/a.conf")).mode & 0o111).toBe(0);
  expect(fs.readdirSync(at("logs"))).toEqual([]);
  expect(execFileSync(at("run"), { encoding: "utf8" })).toBe("ran\n");
  expect(sync()).toEqual([]);
});

test("a sync writes only what has changed, and of a growing log only its end", () => {
  const { at, sync } = mounted({ log: "one", state: "1", old: "x", same: "x", "logs/": "" });
  fs.appendFileSync(at("log"), "two");
  fs.writeFileSync(at("state"), "2");
  fs.renameSync(at("old"), at("logs/old"));
  fs.mkdirSync(at("a/b"), { recursive: true });
  expect(sync()).toEqual([
    "remove logs/",
    "remove old",
    "write a/b/",
    "append log two",
    "write logs/old x",
    "write state 2",
  ]);
  expect(sync()).toEqual([]);
});

test("what a failing disk refuses is written by the next sync", () => {
  const { at, disk, sync } = mounted({ log: "one", old: "x" });
  fs.appendFileSync(at("log"), "two");
  fs.rmSync(at("old"));
  disk.failing = true;
  expect(sync()).toEqual([]);
  disk.failing = false;
  expect(sync()).toEqual(["remove old", "append log two"]);
});

test("a name that is no path within the folder stays on the disk, unseen", () => {
  const names = ["../out", "/abs", "a//b", "./c", "", "nul\0", "x".repeat(300), "file", "file/under"];
  const { outside, sync } = mounted(Object.fromEntries(names.map((name) => [name, "x"])));
  expect(fs.readdirSync(outside, { recursive: true })).toEqual(["disk", "disk/file"]);
  expect(sync()).toEqual([]);
});

test("links and pipes are neither followed nor kept, and a file that may not be read is", () => {
  const { outside, at, sync } = mounted({});
  fs.writeFileSync(join(outside, "other"), "not ours");
  fs.symlinkSync(join(outside, "other"), at("link"));
  fs.symlinkSync(outside, at("up"));
  execFileSync("mkfifo", [at("pipe")]);
  fs.writeFileSync(at("locked"), "x", { mode: 0 });
  expect(sync()).toEqual(["write locked x"]);
  expect(fs.statSync(at("locked")).mode & 0o777).toBe(0);
});

test("a folder that holds too much is refused, with the file that filled it", () => {
  const { at, sync } = mounted({ big: "" });
  fs.truncateSync(at("big"), DISK_LIMITS.bytes + 1);
  expect(sync).toThrow('node a: its program has put more than 16 MB on {disk}, counting "big"');
});
