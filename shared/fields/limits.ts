/** Bounds on input, all well above what a real scenario needs. */
export const LIMITS = {
  fileBytes: 8 * 1024 * 1024,
  /** A record spells out every default, and holds included files as hex. */
  recordedScenarioBytes: 256 * 1024 * 1024,
  nodes: 512,
  scriptEntries: 50_000,
  nesting: 32,
  /** Values in a document once its aliases are expanded. */
  values: 2_000_000,
  nameLength: 63,
} as const;
