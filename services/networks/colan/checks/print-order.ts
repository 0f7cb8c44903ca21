import { fingerprint } from "../../../../shared/kernel/fingerprint.ts";
import type { NoteEvent } from "../../../../shared/kernel/trace.ts";
import type { Check } from "../../../../shared/network/definition.ts";
import type { Options } from "../options.ts";

interface Printer {
  readonly queued: NoteEvent[];
  /** What has come out of the first job so far. */
  printed: string;
}

export const printOrder: Check<Options> = {
  name: "print-order",
  summary: "Print jobs come out whole, first come first served, and never interleave",
  judges: "a finished print job",
  start({ report, judged }) {
    const printers = new Map<string | undefined, Printer>();
    return {
      event(event) {
        if (event.type === "fault" && event.fault === "power-off") printers.delete(event.node);
        if (event.type !== "note" || !event.what.startsWith("print-")) return;
        const { node, what, job } = event;
        const printer = printers.get(node) ?? { queued: [], printed: "" };
        const [first] = printer.queued;
        printers.set(node, printer);
        if (what === "print-queued") printer.queued.push(event);
        if (what === "print-cleared") printers.delete(node);
        if (what === "print-output") {
          if (job === first?.job) printer.printed += event.text;
          else report(`${node} printed from job ${job} before job ${first?.job} was finished`);
        }
        if (what !== "print-finished") return;
        judged();
        const index = printer.queued.findIndex((queued) => queued.job === job);
        if (index < 0) return report(`${node} finished print job ${job}, which was not in its queue`);
        printer.queued.splice(index, 1);
        if (index > 0) return report(`${node} finished print job ${job} before job ${first?.job}`);
        if (fingerprint(printer.printed) !== first?.content)
          report(`print job ${job} on ${node} did not come out whole`);
        printer.printed = "";
      },
    };
  },
};
