/**
 * The thread that joins gdb's connection to the supervisor's pipes, since the main thread is blocked while a program
 * has its turn. The connection lasts for the whole run, and each life's supervisor speaks over it in turn.
 */
import { writeSync } from "node:fs";
import { type AddressInfo, createServer, Socket } from "node:net";
import { workerData } from "node:worker_threads";
import { printable } from "../../../shared/text/printable.ts";
import { shellWord } from "../../../shared/text/shell-word.ts";
import { LOOPBACK, type RelayData } from "./gdb-relay-data.ts";

const STOP_REPLY = /\$T05exec:([\da-f]*);[^#]*#../;

/** Enough to hold a stop reply that has come in part. */
const LONGEST_REPLY = 16_384;

/** How gdb's first packet begins. Any other connection, such as a port scanner's or a browser's, is closed. */
const GREETING = /^\+?\$/;

const { node, port, fromSupervisor, toSupervisor, hasStopped }: RelayData = workerData;
const said = new Socket({ fd: fromSupervisor, readable: true, writable: false });
const heard = new Socket({ fd: toSupervisor, readable: false, writable: true });

// gdb may acknowledge the last packet when no supervisor is left to read that.
heard.on("error", () => {});

/** This writes directly, since `process.stderr` goes through the main thread, which is blocked. */
const tell = (message: string) => writeSync(2, `${printable(message)}\n`);

function join(gdb: Socket, greeting: Buffer): void {
  heard.write(greeting);
  gdb.setNoDelay().pipe(heard, { end: false });
  said.pipe(gdb);
  // Closing the pipe tells this supervisor, and every later one, to go on without gdb.
  gdb.on("close", () => {
    heard.destroy();
    said.unpipe(gdb).resume();
  });
  // The run is over, and we do not wait for gdb to hang up.
  said.on("end", () => gdb.unref());
}

function waitForGdb(program: string): void {
  const strangers = new Set<Socket>();
  const server = createServer((socket) => {
    let greeting = Buffer.alloc(0);
    strangers.add(socket);
    socket.on("error", () => {});
    socket.on("close", () => strangers.delete(socket));
    socket.on("data", function greet(bytes: Buffer) {
      greeting = Buffer.concat([greeting, bytes]);
      if (greeting.toString("latin1") === "+") return;
      if (!GREETING.test(greeting.toString("latin1"))) return void socket.destroy();
      server.close();
      for (const other of strangers) if (other !== socket) other.destroy();
      join(socket.off("data", greet), greeting);
    });
  });
  server.listen(port, LOOPBACK, () => {
    const address = `${LOOPBACK}:${(server.address() as AddressInfo).port}`;
    tell(`Waiting for gdb on ${address}, with the program of ${node} at its first instruction. In another terminal:`);
    tell(`  gdb ${shellWord(program)} -ex 'target remote ${address}'`);
  });
}

// gdb soon gives up waiting for an answer, but it retries a closed port. So we listen only once the program has
// stopped.
let unsent = "";
said.on("data", function awaitFirstStop(bytes: Buffer) {
  unsent = unsent.slice(-LONGEST_REPLY) + bytes.toString("latin1");
  const [, program] = STOP_REPLY.exec(unsent) ?? [];
  if (program === undefined) return;
  said.off("data", awaitFirstStop);
  Atomics.store(hasStopped, 0, 1);
  waitForGdb(Buffer.from(program, "hex").toString());
});
said.on("end", () => heard.destroy());
