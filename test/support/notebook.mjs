/** A user's module: two nodes that chatter on a noisy bus and append what they are told to a file. */
import { asynchronous, bus, defineNetwork, defineNode, fields, MILLISECOND, z } from "multidrop";

const text = (bytes) => new TextDecoder().decode(bytes);

const scribe = defineNode({
  summary: "Keeps a notebook",
  settings: z.object({}),
  commands: {
    write: { summary: "Appends a word", args: z.object({ word: fields.text() }) },
    read: { summary: "Gives every word", args: z.object({}) },
  },
  machines: [],
  boot(env) {
    const port = env.port("bus");
    const chatter = () => {
      port.send(env.random.bytes(20));
      env.after(env.random.int(50, 250) * MILLISECOND, chatter);
    };
    port.onReceive = ({ bytes }) => env.note("heard", { first: bytes[0] });
    chatter();
    return {
      commands: {
        write: ({ word }, reply) => reply.ok(env.disk.append("words", new TextEncoder().encode(`${word} `))),
        read: (_, reply) => reply.ok(text(env.disk.read("words")).split(" ").slice(0, -1)),
      },
    };
  },
});

export default defineNetwork({
  name: "notebook",
  nodeTypes: { scribe },
  standardNodes: () => ({ ann: { type: "scribe" }, bob: { type: "scribe" } }),
  media: ({ nodes }) => ({
    bus: bus({
      framing: asynchronous(),
      bitRate: 9600,
      bitErrorRate: 1e-3,
      taps: nodes.map(({ name }) => ({ node: name, port: "bus" })),
    }),
  }),
});
