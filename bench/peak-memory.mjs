/** Loaded before a command with `--import`, it reports that command's peak memory. */
process.on("exit", () => console.error(process.resourceUsage().maxRSS / 1024));
