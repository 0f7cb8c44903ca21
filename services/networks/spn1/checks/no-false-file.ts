import type { Check } from "../../../../shared/network/definition.ts";
import type { LinkOptions } from "../link/timing.ts";
import { ERROR_CODES } from "../mcl/errors.ts";
import { isRead } from "../operations.ts";
import { Confirmations } from "./confirmations.ts";
import { followSaves } from "./saves.ts";

export const noFalseFile: Check<LinkOptions> = {
  name: "no-false-file",
  summary: "A write that fails leaves no new file, and any older one as it was",
  judges: "a write that failed",
  start({ report, judged, disk, options }) {
    const confirmations = new Confirmations(options);
    let writing: { readonly node: string; readonly file: string; readonly before?: Uint8Array } | undefined;
    const follow = followSaves({
      settled(began, saved, ended, causes) {
        if (ended.ok) return;
        judged();
        const unconfirmed = ended.code === ERROR_CODES["OUTCOME UNKNOWN"] && saved.content === began.content;
        const weakness =
          unconfirmed && confirmations.wasLost(began, saved)
            ? "lost-confirmation"
            : causes.since(began.t, "sm1300-line", "false-frame");
        report(`${began.node} reports ${began.operation} as failed, yet ${saved.file} was saved`, weakness);
      },
    });
    const expectUnchanged = () => {
      if (writing) judged();
      if (writing && disk(writing.node).get(writing.file) !== writing.before) {
        report(`the failed write of ${writing.file} has changed the disk`);
      }
      writing = undefined;
    };
    return {
      event(event, marks) {
        confirmations.event(event, marks);
        follow(event);
        if (event.type === "fault" && event.fault === "power-off" && event.node === writing?.node) expectUnchanged();
        if (event.type !== "note") return;
        const file = String(event.file);
        if (event.what === "file-opened" && !isRead(event.operation)) {
          writing = { node: event.node, file, before: disk(event.node).get(file) };
        } else if (event.what === "file-deleted" && file === writing?.file) writing = { node: event.node, file };
        else if (event.what === "service-ended" && event.ok) writing = undefined;
        else if (event.what === "service-ended") expectUnchanged();
      },
    };
  },
};
