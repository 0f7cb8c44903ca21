/** What is known of a finding beyond its one run, in the words that the terminal and its report share. */
export const alsoText = (checks: readonly string[]) => `The same cause also broke ${checks.join(", ")}.`;

export const preemptText = (nodes: readonly string[]) =>
  `It needs "preempt: true" on ${nodes.join(", ")}, so it is likely a race between threads or processes.`;
