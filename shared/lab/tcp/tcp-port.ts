import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";
import type { PeerEvent } from "../../engine/journal.ts";
import { formatEndpoint } from "../../fields/fields.ts";
import { toHex } from "../../kernel/bytes.ts";
import { messageOf, UnreachableError } from "../../kernel/errors.ts";
import { remove } from "../../kernel/lists.ts";
import { MILLISECOND, type Ns } from "../../kernel/time.ts";
import type { Log } from "../../process/log.ts";
import type { TcpSettings } from "../../scenario/tcp-settings.ts";
import { TELNET_GREETING, Telnet } from "./telnet.ts";

const LOOPBACK = "127.0.0.1";
const REDIAL_MS = 500;

/** Bytes are taken this far ahead of the line, so that it stays busy between two turns of the lab. */
const AHEAD_NS = 300 * MILLISECOND;

/** One transmission is counted as at least this long, so that a trickle cannot overrun a port's queue. */
const SHORTEST_NS = 2 * MILLISECOND;
const MAX_BYTES_AT_ONCE = 4096;

/** A peer that leaves this much unread is hung up on. */
const MAX_UNREAD_BYTES = 256 * 1024;

/** Reading this far ahead shows that a peer has hung up while its bytes still wait for the line. */
const READ_AHEAD_BYTES = 64 * 1024;

/** A new caller waits this long for earlier ones to finish, since its call may arrive before their hang-up. */
const TURN_GRACE_MS = 250;
const MAX_CALLS = 64;

interface Call {
  readonly socket: Socket;
  readonly telnet: Telnet | undefined;
  /** The run has been told of it. */
  announced: boolean;
  /** Read from the socket and not yet on the line. Beyond the read-ahead the socket is paused, so TCP holds a flood back. */
  waiting: Buffer;
}

const hasFinished = ({ socket }: Call) => socket.readableEnded || socket.destroyed;

/** One node's socket, for one peer at a time. A caller waits its turn behind those that have finished sending. */
export class TcpPort {
  address = "";
  onEvent: () => void = () => {};
  readonly #settings: TcpSettings;
  readonly #nsPerByte: number;
  readonly #log: Log;
  #server: Server | undefined;
  #dialling: { timer: NodeJS.Timeout; socket?: Socket } | undefined;
  /** The first is on the line. */
  readonly #calls: Call[] = [];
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

  get #call(): Call | undefined {
    return this.#calls[0];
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
  take(nowNs: Ns): PeerEvent[] {
    const call = this.#call;
    const drained = call && call.waiting.length === 0 && hasFinished(call);
    // The carrier stays until the peer's last byte has left.
    if (drained && call.announced && nowNs > this.#busyUntilNs + AHEAD_NS) this.#hangUp();
    const news: PeerEvent[] = this.#hungUp ? [{ connected: false }] : [];
    this.#hungUp = false;
    if (!call || call !== this.#call) return news;
    if (!call.announced) news.push({ connected: true });
    call.announced = true;
    if (call.waiting.length === 0 || this.#busyUntilNs > nowNs + AHEAD_NS) return news;
    const bytes = call.waiting.subarray(0, MAX_BYTES_AT_ONCE);
    call.waiting = call.waiting.subarray(bytes.length);
    if (call.waiting.length < READ_AHEAD_BYTES) call.socket.resume();
    this.#busyUntilNs = Math.max(this.#busyUntilNs, nowNs) + Math.max(SHORTEST_NS, bytes.length * this.#nsPerByte);
    return [...news, { bytes: toHex(bytes) }];
  }

  write(bytes: Uint8Array): void {
    if (this.#call?.announced) this.#send(this.#call, this.#call.telnet?.encode(bytes) ?? bytes);
  }

  close(): void {
    clearInterval(this.#dialling?.timer);
    this.#dialling?.socket?.destroy();
    this.#server?.close();
    while (this.#call) this.#hangUp();
  }

  #send(call: Call, bytes: Uint8Array): void {
    const { socket } = call;
    if (socket.writable && bytes.length > 0) socket.write(bytes);
    if (socket.writableLength <= MAX_UNREAD_BYTES) return;
    this.#log.warn("hung up on a program that has stopped reading");
    this.#hangUp(call);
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
    const call: Call = {
      socket,
      telnet: this.#settings.telnet ? new Telnet() : undefined,
      announced: false,
      waiting: Buffer.alloc(0),
    };
    if (this.#calls.push(call) > MAX_CALLS) {
      this.#refuse(call);
      return;
    }
    if (call !== this.#call) setTimeout(() => this.#refuseIfRival(call), TURN_GRACE_MS).unref();
    if (call.telnet) socket.write(TELNET_GREETING);
    socket.on("data", (bytes: Buffer) => {
      const wasWarned = call.telnet?.hasSentBreak;
      const { data, answer } = call.telnet?.push(bytes) ?? { data: bytes };
      if (call.telnet?.hasSentBreak && !wasWarned)
        this.#log.warn("the program sent a telnet break, which is not carried");
      if (answer) this.#send(call, answer);
      call.waiting = Buffer.concat([call.waiting, data]);
      if (call.waiting.length >= READ_AHEAD_BYTES) socket.pause();
      this.onEvent();
    });
    this.#log.info("a program has connected");
    this.onEvent();
  }

  #refuseIfRival(call: Call): void {
    const earlier = this.#calls.slice(0, Math.max(0, this.#calls.indexOf(call)));
    if (!earlier.every(hasFinished)) this.#refuse(call);
  }

  #refuse(call: Call): void {
    this.#log.warn("refused a second program; a port takes one");
    this.#hangUp(call);
  }

  #hangUp(call = this.#call): void {
    if (!call || !this.#calls.includes(call)) return;
    this.#hungUp ||= call.announced;
    call.socket.destroy();
    remove(this.#calls, call);
  }
}
