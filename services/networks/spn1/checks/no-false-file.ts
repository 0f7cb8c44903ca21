import type { Check } from "../../../../shared/network/definition.ts";
import { ERROR_CODES } from "../mcl/errors.ts";
import { isRead } from "../operations.ts";
import { followSaves } from "./saves.ts";

export const noFalseFile: Check = {
  name: "no-false-file",
  summary: "A write that fails leaves no new file, and any older one as it was",
  judges: "a write that failed",
  start({ report, judged, disk }) {
    let writing: { readonly node: string; readonly file: string; readonly before?: Uint8Array } | undefined;
    const follow = followSaves({
      settled(began, saved, ended, causes) {
        if (ended.ok) return;
        const unconfirmed = ended.code === ERROR_CODES["OUTCOME UNKNOWN"] && saved.content === began.content;
        const weakness =
          (unconfirmed ? causes.lostConfirmation(began.t) : undefined) ??
          causes.since(began.t, "sm1300-line", "false-frame");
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
      event(event) {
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
