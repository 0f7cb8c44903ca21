// DMX512-A (ANSI E1.11) on the RS-485 bus. A packet is a break, a mark, a start code and up to 512 slots.
import { defineNode, defineProtocol, fields, MICROSECOND, MILLISECOND, panelsOf, SECOND, z } from "multidrop";

// What the standard asks of a transmitter.
const MIN_BREAK_NS = 92 * MICROSECOND;
const MIN_MARK_NS = 12 * MICROSECOND;
const MIN_BREAK_TO_BREAK_NS = 1204 * MICROSECOND;
const MAX_SLOTS = 512;
const LEVELS = 0x00;

const level = fields.integer(0, 255);

// Its settings may break the standard, so that there is a way to try the checks and the fixtures.
const desk = defineNode({
  summary: "Sends its levels over and over",
  settings: z.object({
    slots: fields.integer(0, 1000).default(MAX_SLOTS).describe("How many follow the start code"),
    break: fields
      .duration(1)
      .default(176 * MICROSECOND)
      .describe("How long the line is low before a packet"),
    mark: fields
      .duration()
      .default(16 * MICROSECOND)
      .describe("How long it is then high"),
    pause: fields
      .duration()
      .default(2 * MILLISECOND)
      .describe("From the last slot to the next break"),
  }),
  commands: {
    set: {
      summary: "Sets levels, from one slot on",
      args: z.object({ slot: fields.integer(1, MAX_SLOTS), levels: z.array(level) }),
    },
  },
  machines: [],
  boot(env) {
    const port = env.port("bus");
    const packet = new Uint8Array(1 + env.settings.slots);
    function sendPacket() {
      port.setBreak(true);
      env.after(env.settings.break, () => {
        port.setBreak(false);
        port.send(packet, { delayNs: env.settings.mark, report: true });
      });
    }
    port.onSent = () => env.after(env.settings.pause, sendPacket);
    sendPacket();
    return {
      commands: {
        set({ slot, levels }, reply) {
          if (slot + levels.length > packet.length)
            return reply.fail(`the desk sends only ${env.settings.slots} slots`);
          packet.set(levels, slot);
          reply.ok();
        },
      },
    };
  },
});

const fixture = defineNode({
  summary: "Takes its levels from the slots at its address, and holds them when packets stop",
  settings: z.object({
    address: fields.integer(1, MAX_SLOTS).describe("Its first slot"),
    footprint: fields.integer(1, MAX_SLOTS).default(3).describe("How many slots it takes"),
  }),
  commands: { levels: { summary: "Gives its levels", args: z.object({}) } },
  machines: [],
  boot(env) {
    const { address, footprint } = env.settings;
    const levels = new Array(footprint).fill(0);
    // The slot that comes next, or undefined while it waits for a break.
    let slot;
    env.port("bus").onReceive = ({ bytes, breaks = [], broken = [] }) => {
      for (const [index, byte] of bytes.entries()) {
        if (breaks.includes(index)) slot = 0;
        else if (slot === undefined || broken.includes(index) || (slot === 0 && byte !== LEVELS)) slot = undefined;
        else {
          if (slot >= address && slot < address + footprint) levels[slot - address] = byte;
          slot++;
        }
      }
    };
    return { commands: { levels: (_, reply) => reply.ok(levels) }, view: () => ({ levels }) };
  },
});

const inUs = (ns) => `${(ns / MICROSECOND).toFixed(1)} µs`;

/** `problemOf` is given each packet that no fault excuses, and the one before it. */
const packetCheck = (name, summary, problemOf) => ({
  name,
  summary,
  judges: "a packet",
  start({ report, judged }) {
    let last;
    return {
      frame(packet) {
        const before = last;
        last = packet;
        if (packet.excused) return;
        judged();
        const problem = problemOf(packet, before);
        if (problem) report(`${packet.from} ${problem}`);
      },
    };
  },
});

const checks = [
  packetCheck("break-length", "A packet begins with a break of at least 92 µs", ({ breakNs }) => {
    if (breakNs === undefined) return "sent slots with no break before them, or after a silence of over a second";
    return breakNs < MIN_BREAK_NS && `sent a break of ${inUs(breakNs)}; it must last ${inUs(MIN_BREAK_NS)}`;
  }),
  packetCheck(
    "mark-after-break",
    "The line is high for at least 12 µs between the break and the start code",
    ({ markNs }) => markNs < MIN_MARK_NS && `left ${inUs(markNs)} after its break; it must leave ${inUs(MIN_MARK_NS)}`,
  ),
  packetCheck("slots", "A break is followed by a start code and at most 512 slots", ({ bytes }) => {
    if (bytes.length === 0) return "sent a break with no start code after it";
    return bytes.length - 1 > MAX_SLOTS && `sent ${bytes.length - 1} slots; the limit is ${MAX_SLOTS}`;
  }),
  packetCheck("break-to-break", "Packets begin at least 1,204 µs apart", ({ startNs, breakNs }, before) => {
    const apartNs = breakNs && before?.breakNs ? startNs - before.startNs : Infinity;
    return apartNs < MIN_BREAK_TO_BREAK_NS && `began a packet ${inUs(apartNs)} after the last`;
  }),
];

function decode(bytes) {
  const [startCode, ...slots] = bytes;
  if (startCode === undefined) return { summary: "no start code", fields: [], problems: ["it is empty"] };
  const lit = slots.flatMap((value, index) => (value > 0 ? { slot: index + 1, value } : []));
  const shown = lit.slice(0, 8).map(({ slot, value }) => `${slot}=${value}`);
  const kind = startCode === LEVELS ? "levels" : `start code ${startCode}`;
  return {
    summary: [`${kind}, ${slots.length} slots`, ...shown, ...(lit.length > shown.length ? ["…"] : [])].join(" "),
    fields: [
      { name: "start code", offset: 0, length: 1, value: kind },
      ...lit.map(({ slot, value }) => ({ name: `slot ${slot}`, offset: slot, length: 1, value: String(value) })),
    ],
    problems: slots.length > MAX_SLOTS ? [`more than ${MAX_SLOTS} slots`] : [],
  };
}

/** Script entries that give a fixture new levels, and then read them from it. */
function cue({ nodes, random }, atNs, expected) {
  const node = nodes.find(({ type }) => type === "desk")?.name;
  const fixtures = nodes.filter(({ type }) => type === "fixture");
  if (!node || fixtures.length === 0) return [];
  const { name, settings } = random.pick(fixtures);
  const levels = Array.from({ length: settings.footprint }, () => random.int(0, 255));
  return [
    { at: `${atNs}ns`, node, do: "set", args: { slot: settings.address, levels } },
    { at: `${atNs + 100 * MILLISECOND}ns`, node: name, do: "levels", ...(expected && { expect: { value: levels } }) },
  ];
}

export default defineProtocol({
  name: "dmx512",
  title: "DMX512",
  summary: "A lighting desk sends levels to fixtures, which never answer.",
  line: { bitRate: 250_000, format: "8N2" },
  framing: () => ({ startsWithBreak: true, silenceNs: SECOND, maxBytes: 1 + MAX_SLOTS }),
  // Nothing carries over from one packet to the next.
  settled: (calm) => calm.length >= 1,
  nodeTypes: { desk, fixture },
  standardNodes: () => ({ desk: { type: "desk" }, wash: { type: "fixture", address: 1 } }),
  decode,
  checks,
  warnings: ({ line }) =>
    Math.abs(line.bitRate - 250_000) <= 5000 && line.format === "8N2"
      ? []
      : ["DMX512 runs within 2% of 250,000 bit/s, at 8N2"],
  metrics: {
    summaries: { packets: "Packets that began with a break", refreshHz: "Packets a second" },
    start() {
      let packets = 0;
      return {
        frame({ breakNs }) {
          if (breakNs !== undefined) packets++;
        },
        read: (elapsedNs) => ({ packets, refreshHz: (packets * SECOND) / elapsedNs }),
      };
    },
  },
  instrument: {
    title: "Fixtures",
    panels: (nodes) =>
      panelsOf(nodes, "fixture", ({ name, settings, view }) => ({
        title: name,
        widgets: view?.levels.map((value, index) => ({
          kind: "level",
          label: `slot ${settings.address + index}`,
          share: value / 255,
          text: String(value),
        })),
      })),
  },
  exercise: {
    stormNs: SECOND,
    settleNs: SECOND,
    soakNs: 3 * SECOND,
    workload: (context) => [0, 1, 2, 3].flatMap((turn) => cue(context, context.fromNs + turn * 200 * MILLISECOND)),
    probe: (context) => cue(context, context.fromNs, true),
  },
});
