import { fingerprint } from "../../../shared/kernel/fingerprint.ts";
import type { Check } from "../../../shared/network/definition.ts";
import { isRead } from "../operations.ts";
import { followTransfers, successAtSm1300 } from "./operations.ts";

export const fileIntact: Check = {
  name: "file-intact",
  summary: "A file reported as saved equals the memory that it came from, and what is loaded equals its file",
  start({ report, disk }) {
    const follow = followTransfers((transfer) => {
      const { began, ended, causes } = transfer;
      const served = successAtSm1300(transfer);
      const reads = isRead(began.operation);
      if (!served || (reads && !ended.ok) || (reads ? ended : began).content === served.content) return;
      const weakness = causes.since(
        began.t,
        "sm1300-line",
        "false-frame",
        ...(reads ? ["tape-checksum" as const] : []),
      );
      report(`${served.file} differs from the memory of ${began.node} after ${began.operation}`, weakness);
    });
    return {
      event(event) {
        follow(event);
        // The SM-1300's word is held to its disk at once, before its operator can delete the file.
        if (event.type !== "note" || event.what !== "service-ended" || !event.ok || isRead(event.operation)) return;
        const onDisk = disk(event.node).get(String(event.file));
        if (!onDisk || fingerprint(onDisk) !== event.content) report(`${event.file} is not on the disk as reported`);
      },
    };
  },
};
