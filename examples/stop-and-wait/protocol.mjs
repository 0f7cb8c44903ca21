/**
 * A small stop-and-wait protocol with a flaw for `multidrop chaos` to find.
 *
 * The sender repeats a frame (sequence bit, value, CRC) until it is acknowledged. The
 * receiver drops a frame whose sequence bit it has just seen. It keeps that bit in RAM, though, so
 * a power cut between a delivery and its acknowledgement delivers the value twice.
 */
import { crc32 } from "node:zlib";
import {
  assign,
  asynchronous,
  defineNetwork,
  defineNode,
  fields,
  line,
  MILLISECOND,
  SECOND,
  setup,
  z,
} from "multidrop";

const FRAME_BYTES = 6;
const MAX_TRIES = 50;

function emit(bit, value) {
  const crc = crc32(Uint8Array.of(bit, value));
  return Uint8Array.of(bit, value, crc, crc >> 8, crc >> 16, crc >> 24);
}

function parse(bytes) {
  const [bit, value] = bytes;
  return emit(bit, value).every((byte, index) => byte === bytes[index]) ? { bit, value } : undefined;
}

/** A delivery may hold any part of a frame, so this looks at the last six characters. */
function onFrame(port, handle) {
  let window = [];
  port.onReceive = ({ bytes }) => {
    for (const byte of bytes) {
      window = [...window, byte].slice(-FRAME_BYTES);
      const frame = parse(window);
      if (!frame) continue;
      window = [];
      handle(frame);
    }
  };
}

const senderMachine = setup({
  delays: { timeout: 100 * MILLISECOND },
  guards: {
    isOurs: ({ context, event }) => event.bit === context.bit && event.value === context.job.value,
    mayRetry: ({ context }) => context.tries < MAX_TRIES,
  },
  actions: {
    take: assign(({ context, event }) => ({ job: event, bit: context.bit ^ 1, tries: 0 })),
    countTry: assign({ tries: ({ context }) => context.tries + 1 }),
    transmit: ({ context }) => context.port.send(emit(context.bit, context.job.value)),
    succeed: ({ context }) => context.job.reply.ok(),
    giveUp: ({ context }) => context.job.reply.fail("no acknowledgement"),
    refuse: ({ event }) => event.reply.fail("busy"),
  },
}).createMachine({
  id: "sender",
  context: ({ input }) => ({ port: input, bit: 1, tries: 0 }),
  initial: "idle",
  states: {
    idle: { on: { send: { target: "waiting", actions: "take" } } },
    waiting: {
      entry: ["countTry", "transmit"],
      on: { acknowledged: { guard: "isOurs", target: "idle", actions: "succeed" }, send: { actions: "refuse" } },
      after: {
        timeout: [
          { guard: "mayRetry", target: "waiting", reenter: true },
          { target: "idle", actions: "giveUp" },
        ],
      },
    },
  },
});

const sender = defineNode({
  summary: "Sends one value at a time",
  settings: z.object({}),
  commands: {
    send: { summary: "Sends a value", args: z.object({ value: fields.integer(0, 255).describe("A byte") }) },
  },
  machines: [senderMachine],
  boot(env) {
    const actor = env.start(senderMachine, env.port("line"));
    onFrame(env.port("line"), (frame) => actor.send({ type: "acknowledged", ...frame }));
    return { commands: { send: ({ value }, reply) => actor.send({ type: "send", value, reply }) } };
  },
});

const receiver = defineNode({
  summary: "Delivers each value, and acknowledges it by echoing the frame",
  settings: z.object({
    remembers: fields.flag().default(false).describe("Keep the last frame on disk, which mends the flaw"),
  }),
  commands: {},
  machines: [],
  boot(env) {
    const port = env.port("line");
    const { remembers } = env.settings;
    let last;
    onFrame(port, ({ bit, value }) => {
      // Without its disk it cannot tell a repeat, so it leaves the sender to try again.
      if (remembers && env.disk.failing) return;
      if (remembers) last = parse(env.disk.read("last") ?? []);
      if (bit !== last?.bit || value !== last.value) {
        if (remembers && !env.disk.write("last", emit(bit, value))) return;
        last = { bit, value };
        env.note("delivered", { value });
      }
      port.send(emit(bit, value), { delayNs: 50 * MILLISECOND });
    });
    return { commands: {}, view: () => ({ last: last?.value }) };
  },
});

/** The workload never sends one value twice, so two deliveries in a row are a duplicate. */
const deliveredOnce = {
  name: "delivered-once",
  summary: "No value is delivered twice",
  judges: "a delivery",
  start({ report, judged }) {
    let last;
    return {
      event(event) {
        if (event.type !== "note" || event.what !== "delivered") return;
        judged();
        if (event.value === last) report(`${last} was delivered twice`);
        last = event.value;
      },
    };
  },
};

const send = (atNs, value) => ({ at: `${Math.round(atNs)}ns`, node: "sender", do: "send", args: { value } });

export default defineNetwork({
  name: "stop-and-wait",
  title: "Stop and wait",
  summary: "Two nodes on a 9,600-baud line.",
  nodeTypes: { sender, receiver },
  standardNodes: () => ({ sender: { type: "sender" }, receiver: { type: "receiver" } }),
  media: ({ nodes }) => ({
    line: line({
      framing: asynchronous(),
      bitRate: 9600,
      taps: nodes.map(({ name }) => ({ node: name, port: "line" })),
    }),
  }),
  checks: [deliveredOnce],
  exercise: {
    stormNs: 10 * SECOND,
    settleNs: 6 * SECOND,
    workload: ({ fromNs, toNs }) =>
      Array.from({ length: 100 }, (_, value) => send(fromNs + (value * (toNs - fromNs)) / 100, value)),
    probe: ({ fromNs }) => [{ ...send(fromNs, 255), expect: { ok: true } }],
  },
});
