import { MILLISECOND } from "../../../../shared/kernel/time.ts";
import { Distribution } from "../../../../shared/network/distribution.ts";
import type { ProtocolMetrics } from "../protocol.ts";
import type { Message } from "./exchanges.ts";
import { BROADCAST } from "./frame.ts";
import { isException } from "./pdu.ts";

export const metrics: ProtocolMetrics<Message> = {
  summaries: {
    requests: "Valid requests to one slave, retries included",
    broadcasts: "Valid requests to all slaves",
    replies: "Requests that their slave answered before the next was sent",
    exceptions: "Replies that were exceptions",
    unanswered: "Requests that the next one followed with no reply between them",
    meanResponseMs: "From the end of a request to the start of its reply",
    p50ResponseMs: "The median time from a request to its reply",
    p95ResponseMs: "The 95th percentile of the time from a request to its reply",
    p99ResponseMs: "The 99th percentile of the time from a request to its reply",
    maxResponseMs: "The longest time from a request to its reply",
  },
  start() {
    const counts = { requests: 0, broadcasts: 0, replies: 0, exceptions: 0, unanswered: 0 };
    const responseMs = new Distribution();
    let awaited = false;
    return {
      frame({ startNs, content: { role, frame, asked } }) {
        if (!frame) return;
        if (role === "request") {
          if (awaited) counts.unanswered++;
          awaited = frame.address !== BROADCAST;
          counts[awaited ? "requests" : "broadcasts"]++;
        } else if (awaited && asked?.frame.address === frame.address && startNs >= asked.endNs) {
          awaited = false;
          counts.replies++;
          if (isException(frame.pdu)) counts.exceptions++;
          responseMs.add((startNs - asked.endNs) / MILLISECOND);
        }
      },
      read: () => ({
        ...counts,
        meanResponseMs: responseMs.mean,
        p50ResponseMs: responseMs.percentile(50),
        p95ResponseMs: responseMs.percentile(95),
        p99ResponseMs: responseMs.percentile(99),
        maxResponseMs: responseMs.max,
      }),
    };
  },
};
