import { NETWORKS } from "../../services/networks/index.ts";
import { resolveScenario } from "../../shared/scenario/resolve.ts";

export const GUEST = { type: "uart", exec: { command: ["scripted"] } };

/**
 * A scenario whose guests are generator functions, by node. Each gets its first input and its launch, and yields a turn
 * to get the next input. `more` adds or replaces methods of the guest, and `calls` lists those that were called.
 */
export function withGuests({ networks = NETWORKS, ...written }, scripts, more = () => ({})) {
  const calls = [];
  const launcher = (launch) => {
    let turns;
    const methods = { stop: () => ({}), syncDisk() {}, kill() {}, ...more(launch) };
    const logged = Object.entries(methods).map(([name, method]) => [
      name,
      (input) => {
        calls.push(`${launch.node} ${name}`);
        return method(input);
      },
    ]);
    return {
      ...Object.fromEntries(logged),
      resume(input) {
        turns ??= scripts[launch.node](input, launch);
        return turns.next(input).value ?? {};
      },
    };
  };
  return { ...resolveScenario({ network: "rs485", duration: "2s", ...written }, networks), launcher, calls };
}
