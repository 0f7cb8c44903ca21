/** The checks that belong to no network, by the names that their violations carry. */
export const BUILT_IN = {
  expect: "expect",
  bounds: "bounds",
  portReached: "port-reached",
  programExit: "program-exit",
  programOutput: "program-output",
  programRecovers: "program-recovers",
  driverEnable: "driver-enable",
  firmwareCrash: "firmware-crash",
  watchdogReset: "watchdog-reset",
  determinism: "determinism",
  crash: "crash",
} as const;

/** Only a campaign reports a hang, and no scenario can allow it. */
export const HANG = "hang";

/** The summaries of the checks that read no trace, and so have no `Check` of their own. */
export const RULES_OF_THE_RUN = [
  { name: BUILT_IN.expect, summary: "Each result is what the script expects" },
  { name: BUILT_IN.bounds, summary: "At the end, each metric is within its bounds" },
  { name: BUILT_IN.portReached, summary: "By the end, a program has connected to each TCP port" },
  { name: BUILT_IN.determinism, summary: "The same scenario and seed give the same trace every time" },
  { name: BUILT_IN.crash, summary: "No node, check or metric throws an exception" },
  { name: HANG, summary: "Virtual time keeps moving: no node or program holds it up for good" },
];
