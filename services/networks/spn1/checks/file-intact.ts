import { fingerprint } from "../../../../shared/kernel/fingerprint.ts";
import type { Check } from "../../../../shared/network/definition.ts";
import { isRead } from "../operations.ts";
import { followTransfers, successAtSm1300 } from "./operations.ts";
import { followSaves } from "./saves.ts";

export const fileIntact: Check = {
  name: "file-intact",
  summary: "A file reported as saved equals the memory that it came from, and what is loaded equals its file",
  judges: "a file that was saved or loaded",
  start({ report, judged, disk }) {
    const followWrites = followSaves({
      saved(began, { node, file }, causes) {
        judged();
        const onDisk = disk(node).get(String(file));
        if (onDisk && fingerprint(onDisk) === began.content) return;
        const weakness = causes.since(began.t, "sm1300-line", "false-frame");
        report(`${file} differs from the memory of ${began.node} that it came from`, weakness);
      },
    });
    const followReads = followTransfers((transfer) => {
      const { began, ended, causes } = transfer;
      const served = successAtSm1300(transfer);
      if (!served || !isRead(began.operation) || !ended.ok) return;
      judged();
      if (ended.content === served.content) return;
      const weakness = causes.since(began.t, "sm1300-line", "false-frame", "tape-checksum");
      report(`what ${began.node} loaded differs from ${served.file}`, weakness);
    });
    return {
      event(event) {
        followWrites(event);
        followReads(event);
      },
    };
  },
};
