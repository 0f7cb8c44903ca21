import type { Check, Port, Reply, Timer } from "multidrop";
import { asynchronous, bus, defineNetwork, defineNode, fields, MILLISECOND, SECOND, z } from "multidrop";

// A frame is a kind, a station's address, a value, and a 16-bit sum of those.
const ASK = 0x05;
const ANSWER = 0x06;
const FRAME_BYTES = 5;

function frame(kind: number, address: number, value: number): Uint8Array {
  const sum = 0x1021 * kind + 0x0107 * address + 0x3d65 * value;
  return Uint8Array.of(kind, address, value, sum >> 8, sum);
}

/** A delivery may hold any part of a frame, so this looks at the last five characters. */
function onFrame(port: Port, wanted: number, handle: (address: number, value: number) => void): void {
  let last: number[] = [];
  port.onReceive = ({ bytes }) => {
    for (const byte of bytes) {
      last = [...last, byte].slice(-FRAME_BYTES);
      const [, address = 0, value = 0] = last;
      if (frame(wanted, address, value).every((each, at) => each === last[at])) handle(address, value);
    }
  };
}

const sensor = defineNode({
  summary: "Answers with its reading when it is asked",
  settings: z.object({
    address: fields.integer(1, 255).describe("Its address on the bus"),
    reading: fields.integer(0, 255).default(20).describe("What it measures"),
  }),
  commands: {},
  machines: [],
  boot(env) {
    const { address, reading } = env.settings;
    const port = env.port("bus");
    onFrame(port, ASK, (asked) => {
      if (asked === address) port.send(frame(ANSWER, address, reading), { delayNs: MILLISECOND });
    });
    return { commands: {}, view: () => ({ reading }) };
  },
});

const master = defineNode({
  summary: "Asks one sensor at a time, and tries three times",
  settings: z.object({}),
  commands: {
    read: { summary: "Gives a sensor's reading", args: z.object({ address: fields.integer(1, 255) }) },
  },
  machines: [],
  boot(env) {
    const port = env.port("bus");
    let asking: { address: number; reply: Reply; timeout: Timer } | undefined;
    function ask(address: number, reply: Reply, triesLeft: number): void {
      asking = undefined;
      if (triesLeft === 0) {
        reply.fail("no answer");
        return;
      }
      port.send(frame(ASK, address, 0));
      asking = { address, reply, timeout: env.after(30 * MILLISECOND, () => ask(address, reply, triesLeft - 1)) };
    }
    onFrame(port, ANSWER, (address, value) => {
      if (address !== asking?.address) return;
      env.note("read", { address, value });
      asking.timeout.cancel();
      asking.reply.ok(value);
      asking = undefined;
    });
    return { commands: { read: ({ address }, reply) => (asking ? reply.fail("busy") : ask(address, reply, 3)) } };
  },
});

const readTruly: Check = {
  name: "read-truly",
  summary: "The master takes only the reading that the sensor has",
  judges: "a reading",
  start: ({ nodes, report, judged }) => ({
    event(event) {
      if (event.type !== "note" || event.what !== "read") return;
      judged();
      const truth = nodes.find(({ settings }) => settings.address === event.address)?.settings.reading;
      if (event.value !== truth) report(`sensor ${event.address} has ${truth}, and the master took ${event.value}`);
    },
  }),
};

const read = (atNs: number, address: number) => ({ at: `${atNs}ns`, node: "master", do: "read", args: { address } });

export default defineNetwork({
  name: "sensors",
  nodeTypes: { master, sensor },
  standardNodes: () => ({
    master: { type: "master" },
    hall: { type: "sensor", address: 1, reading: 19 },
    roof: { type: "sensor", address: 2, reading: 7 },
  }),
  media: ({ nodes }) => ({
    bus: bus({ framing: asynchronous(), bitRate: 9600, taps: nodes.map(({ name }) => ({ node: name, port: "bus" })) }),
  }),
  checks: [readTruly],
  metrics: {
    summaries: { readings: "Readings that the master took" },
    start() {
      let readings = 0;
      return {
        event(event) {
          if (event.type === "note" && event.what === "read") readings++;
        },
        read: () => ({ readings }),
      };
    },
  },
  decode: ([kind, address, value]) => ({
    summary: kind === ASK ? `ask ${address}` : `${address} reads ${value}`,
    fields: [{ name: "address", offset: 1, length: 1, value: String(address) }],
    problems: kind === ASK || kind === ANSWER ? [] : ["the kind is unknown"],
  }),
  exercise: {
    stormNs: 5 * SECOND,
    settleNs: SECOND,
    workload: ({ fromNs, random }) =>
      Array.from({ length: 50 }, (_, turn) => read(fromNs + turn * 100 * MILLISECOND, random.int(1, 2))),
    probe: ({ fromNs }) => [{ ...read(fromNs, 1), expect: { ok: true } }],
  },
});
