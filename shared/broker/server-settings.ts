/** Lines of nats.conf for every broker that we configure. `fit-settings.sh` takes out those that a server is too old for. */

export const SLOW_WATCHER_SETTINGS = `# A watcher that cannot keep up misses messages, and slows no one (from 2.10.26).
no_fast_producer_stall: true
# A client that reads nothing for this long is cut off.
write_deadline: "2s"
`;

/**
 * The limit is on the whole store and not on each stream, because a server reserves a stream's whole limit in advance,
 * and a replay needs every entry of the journal. `node bench/sync.mjs` measures what the syncs cost.
 */
export function jetStreamSettings(storeDir: string, domain?: string): string {
  return `jetstream {
  store_dir: ${JSON.stringify(storeDir)}${domain ? `\n  domain: "${domain}"` : ""}
  # A run that reaches this ends, and says so. \`multidrop runs delete\` makes room.
  max_file_store: 10GB
  # A message is on disk before it is acknowledged (from 2.10).
  sync_interval: always
}
`;
}
