/**
 * Lines of nats.conf for every broker that we configure. A server refuses a setting that it does not know, unless
 * the file also uses it as a variable. So each newer setting is used once, to no effect, and one file suits every version.
 */

/** A watcher that cannot keep up misses messages (from 2.10.26) or is cut off, and slows no one. */
export const SLOW_WATCHER_SETTINGS = `no_fast_producer_stall: true
logtime: $no_fast_producer_stall
write_deadline: "2s"
`;

/** A message is on disk before it is acknowledged (from 2.10). The second `store_dir` replaces the first. */
export function jetStreamSettings(storeDir: string, domain?: string): string {
  const fields = ["sync_interval: always", "store_dir: $sync_interval", `store_dir: ${JSON.stringify(storeDir)}`];
  return `jetstream { ${[...fields, ...(domain ? [`domain: "${domain}"`] : [])].join(", ")} }\n`;
}
