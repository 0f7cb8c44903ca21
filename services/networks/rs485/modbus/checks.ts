/** The rules of *MODBUS over Serial Line* V1.02, sections 2.1 to 2.4, which hold in both transmission modes. */
import type { ProtocolCheck } from "../protocol.ts";
import type { Message, ModbusFrame, Mode } from "./exchanges.ts";
import { BROADCAST } from "./frame.ts";
import { misfit, paddingProblem } from "./pdu.ts";
import { requestValid } from "./request-valid.ts";

/**
 * Whether a reply can be judged against the request before it. Faults excuse it, unless it is unchanged and can be an
 * answer only to that request, or to none.
 */
const isAccountable = ({ changed, excused, content }: ModbusFrame) =>
  !excused || (!changed && (content.answers === "nothing" || content.answers === "before"));

function wrongReplier({ frame, asked }: Message): string | undefined {
  if (!frame || asked?.frame.address === BROADCAST) return undefined;
  if (!asked) return `answered as slave ${frame.address} when nothing had been asked`;
  if (frame.address !== asked.frame.address)
    return `answered as slave ${frame.address} when slave ${asked.frame.address} had been asked`;
  return asked.answered ? `answered a request to slave ${frame.address} that had been answered already` : undefined;
}

const addressedAnswers: ProtocolCheck<Message> = {
  name: "addressed-answers",
  summary: "Only the addressed slave answers, and only once",
  judges: "a reply",
  start: ({ report, judged }) => ({
    frame(whole) {
      const { from, content } = whole;
      if (content.role !== "reply" || !content.frame || !isAccountable(whole)) return;
      judged();
      const problem = wrongReplier(content);
      if (problem) report(`${from} ${problem}`);
    },
  }),
};

const broadcastUnanswered: ProtocolCheck<Message> = {
  name: "broadcast-unanswered",
  summary: "No slave answers a broadcast",
  judges: "a broadcast",
  start: ({ report, judged }) => ({
    frame(whole) {
      const { from, content, changed } = whole;
      const { role, frame, asked } = content;
      if (role === "request" && frame?.address === BROADCAST && !changed) judged();
      if (role === "reply" && asked?.frame.address === BROADCAST && isAccountable(whole))
        report(`${from} answered a broadcast`);
    },
  }),
};

function wrongAnswer({ frame, asked }: Message): string | undefined {
  if (!frame || !asked || asked.answered || asked.frame.address !== frame.address) return undefined;
  if (frame.address === BROADCAST) return undefined;
  return misfit(asked.frame.pdu, frame.pdu) ?? paddingProblem(asked.frame.pdu, frame.pdu);
}

const replyFits = ({ check }: Mode): ProtocolCheck<Message> => ({
  name: "reply-fits",
  summary: "A reply is a valid frame that answers what was asked, and a damaged request gets none",
  judges: "a reply",
  start: ({ report, judged }) => ({
    frame(whole) {
      const { from, content, changed, misled } = whole;
      const { role, frame, asked } = content;
      if (role !== "reply" || changed) return;
      judged();
      // However confused a slave is about the bus, its own frame must be a valid one.
      if (!frame)
        report(
          `${from} sent a reply that is not a valid frame: its ${check} or its length is wrong, or it was broken off`,
        );
      const problem = isAccountable(whole) ? wrongAnswer(content) : undefined;
      if (problem) report(`${from} sent a reply that does not fit its request: ${problem}`);
      if (!misled && asked?.corrupted && !asked.answered)
        report(`${from} answered a request that reached it with a wrong ${check}`);
    },
  }),
});

export const exchangeChecks = (mode: Mode) => [
  addressedAnswers,
  broadcastUnanswered,
  replyFits(mode),
  requestValid(mode),
];
