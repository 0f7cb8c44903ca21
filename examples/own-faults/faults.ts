import { defineFault, fields, MILLISECOND, z } from "multidrop";

export const loseReply = defineFault({
  name: "lose-reply",
  summary: "A slave's next replies to one function reach no one",
  target: "sender",
  span: "waits",
  nodeTypes: ["modbus-slave"],
  fields: z.object({ function: fields.integer(1, 127).default(3).describe("The function code") }),
  began(frame, fault) {
    if (frame.bytes[1] !== fault.function) return false;
    frame.drop();
    return true;
  },
  draw: ({ random }) => ({ function: random.pick([2, 3, 4]) }),
});

export const looseContact = defineFault({
  name: "loose-contact",
  summary: "A node's plug keeps coming out for a moment",
  target: "adapter",
  span: "lasts",
  fields: z.object({ period: fields.duration(20 * MILLISECOND).default(200 * MILLISECOND) }),
  start({ node, medium, period }, effects) {
    const wobble = () => {
      effects.cause("unplug", { node, medium, for: "10ms" });
      effects.after(period * effects.random.between(0.5, 1.5), wobble);
    };
    wobble();
  },
  buttons: [{ label: "Loose contact" }],
});

export const faults = [loseReply, looseContact];
