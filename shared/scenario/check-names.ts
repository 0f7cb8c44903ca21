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
