/** Every subject of one network. Any part may be `*`, to subscribe. docs/broker.md gives the messages. */
export function subjectsOf(network: string) {
  const root = `multidrop.${network}`;
  return {
    all: `${root}.>`,
    clock: `${root}.clock`,
    control: `${root}.control`,
    event: (type: string) => `${root}.event.${type}`,
    medium: (medium: string, what: "frame" | "collision" | "carrier", from: string) =>
      `${root}.medium.${medium}.${what}.${from}`,
    node: (node: string, what: NodeSubject) => `${root}.node.${node}.${what}`,
    store: (run: string, what: "commit" | "archive" | "*") => `${root}.store.${run}.${what}`,
  };
}

export type Subjects = ReturnType<typeof subjectsOf>;

/** The work queue of campaigns, and the root of its subjects. */
export const CHAOS = { stream: "multidrop-chaos", subjects: "multidrop.chaos" } as const;

/** Replies go only to subjects under this. */
export const INBOX = "_INBOX";

/** What a node may publish, and what it may hear. Its credentials allow nothing else. */
export const FROM_NODE = ["hello", "reply", "state"] as const;
export const TO_NODE = ["verdict", "step"] as const;

type NodeSubject = (typeof FROM_NODE)[number] | (typeof TO_NODE)[number];

/** The network, and the node or medium, that a subject names. */
export function namesIn(subject: string): { network: string; name: string } {
  const [, network = "", , name = ""] = subject.split(".");
  return { network, name };
}
