import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";
import { toHex } from "../../shared/kernel/bytes.ts";
import { messageOf, UnreachableError } from "../../shared/kernel/errors.ts";
import { MILLISECOND, type Ns } from "../../shared/kernel/time.ts";
import type { Log } from "../../shared/process/log.ts";
import type { PeerNews } from "../../shared/record/journal.ts";
import { formatEndpoint } from "../../shared/scenario/fields.ts";
import type { TcpSettings } from "../../shared/scenario/tcp-settings.ts";
import { escapeTelnet, TELNET_GREETING, TelnetReader } from "./telnet.ts";

const LOOPBACK = "127.0.0.1";
const REDIAL_MS = 500;

/** Bytes are taken this far ahead of the line, so that it stays busy between two turns of the lab. */
const AHEAD_NS = 300 * MILLISECOND;

/** One transmission is counted as at least this long, so that a trickle cannot overrun a port's queue. */
const SHORTEST_NS = 2 * MILLISECOND;
const MAX_BYTES_AT_ONCE = 4096;

/** A peer that leaves this much unread is hung up on. */
const MAX_UNREAD_BYTES = 256 * 1024;

interface Call {
  readonly socket: Socket;
  readonly telnet: TelnetReader | undefined;
  /** The run has been told of it. */
  announced: boolean;
  /** Read from the socket and not yet on the line. The socket is paused meanwhile, so TCP holds a flood back. */
  waiting: Buffer;
}

/** One node's socket, for one peer at a time. */
export class TcpPort {
  address = "";
  onNews: () => void = () => {};
  readonly #settings: TcpSettings;
  readonly #nsPerByte: number;
  readonly #log: Log;
  #server: Server | undefined;
  #dialling: { timer: NodeJS.Timeout; socket?: Socket } | undefined;
  #call: Call | undefined;
  #hungUp = false;
  #busyUntilNs: Ns = 0;

  constructor(settings: TcpSettings, nsPerByte: number, log: Log) {
    this.#settings = settings;
    this.#nsPerByte = nsPerByte;
    this.#log = log;
  }

  get connected(): boolean {
    return this.#call?.announced ?? false;
  }

  async open(defaultHost = LOOPBACK): Promise<void> {
    const { listen, connect: callee } = this.#settings;
    if (callee) this.#dial(callee.host ?? LOOPBACK, callee.port);
    if (!listen) return;
    const host = listen.host ?? defaultHost;
    this.#server = createServer({ allowHalfOpen: true }, (socket) => this.#answer(socket));
    await once(this.#server.listen(listen.port, host), "listening").catch((error: unknown) => {
      throw new UnreachableError(`cannot open a TCP port: ${messageOf(error)}`);
    });
    this.address = formatEndpoint({ host, port: (this.#server.address() as AddressInfo).port });
    this.#log.info({ address: this.address }, `waiting for a program on ${this.address}`);
  }

  /** What the run should now be told, no faster than the line can carry it. */
  take(nowNs: Ns): PeerNews[] {
    const call = this.#call;
    const drained = call && call.waiting.length === 0 && (call.socket.readableEnded || call.socket.destroyed);
    // The carrier stays until the peer's last byte has left.
    if (drained && call.announced && nowNs > this.#busyUntilNs + AHEAD_NS) this.#hangUp();
    const news: PeerNews[] = this.#hungUp ? [{ connected: false }] : [];
    this.#hungUp = false;
    if (!call || call !== this.#call) return news;
    if (!call.announced) news.push({ connected: true });
    call.announced = true;
    if (call.waiting.length === 0 || this.#busyUntilNs > nowNs + AHEAD_NS) return news;
    const bytes = call.waiting.subarray(0, MAX_BYTES_AT_ONCE);
    call.waiting = call.waiting.subarray(bytes.length);
    if (call.waiting.length === 0) call.socket.resume();
    this.#busyUntilNs = Math.max(this.#busyUntilNs, nowNs) + Math.max(SHORTEST_NS, bytes.length * this.#nsPerByte);
    return [...news, { bytes: toHex(bytes) }];
  }

  write(bytes: Uint8Array): void {
    if (this.#call?.announced) this.#send(this.#call, this.#call.telnet ? escapeTelnet(bytes) : bytes);
  }

  close(): void {
    clearInterval(this.#dialling?.timer);
    this.#dialling?.socket?.destroy();
    this.#server?.close();
    this.#hangUp();
  }

  #send({ socket }: Call, bytes: Uint8Array): void {
    if (socket.writable && bytes.length > 0) socket.write(bytes);
    if (socket.writableLength <= MAX_UNREAD_BYTES) return;
    this.#log.warn("hung up on a program that has stopped reading");
    this.#hangUp();
  }

  #dial(host: string, port: number): void {
    const tryOnce = () => {
      if (this.#call || dialling.socket?.connecting) return;
      const socket = connect({ host, port, allowHalfOpen: true }, () => this.#answer(socket)).on("error", () => {});
      dialling.socket = socket;
    };
    const dialling: { timer: NodeJS.Timeout; socket?: Socket } = { timer: setInterval(tryOnce, REDIAL_MS) };
    this.#dialling = dialling;
    this.address = formatEndpoint({ host, port });
    this.#log.info({ address: this.address }, `waiting for the program at ${this.address}`);
    tryOnce();
  }

  #answer(socket: Socket): void {
    socket
      .setNoDelay()
      .setKeepAlive(true, 10_000)
      .on("error", () => {});
    // A peer that has finished sending gives way to the next.
    if (this.#call?.socket.readableEnded || this.#call?.socket.destroyed) this.#hangUp();
    if (this.#call) {
      this.#log.warn("refused a second program; a port takes one");
      socket.destroy();
      return;
    }
    const call: Call = {
      socket,
      telnet: this.#settings.telnet ? new TelnetReader() : undefined,
      announced: false,
      waiting: Buffer.alloc(0),
    };
    this.#call = call;
    if (call.telnet) socket.write(TELNET_GREETING);
    socket.on("data", (bytes: Buffer) => {
      const { data, answer } = call.telnet?.push(bytes) ?? { data: bytes };
      if (answer) this.#send(call, answer);
      call.waiting = Buffer.concat([call.waiting, data]);
      if (call.waiting.length > 0) socket.pause();
      this.onNews();
    });
    this.#log.info("a program has connected");
    this.onNews();
  }

  #hangUp(): void {
    this.#hungUp ||= this.connected;
    this.#call?.socket.destroy();
    this.#call = undefined;
  }
}
