import { once } from "node:events";
import { createInterface, type Key } from "node:readline";
import { messageOf } from "../../shared/kernel/errors.ts";
import { printable } from "../../shared/text/printable.ts";
import { TypedLines } from "../../shared/text/typed-lines.ts";
import type { ConsoleSession } from "./console-session.ts";

const HISTORY_LINES = 500;

/** With this on, a terminal marks the start and the end of what is pasted. */
const BRACKETED_PASTE = { on: "\x1b[?2004h", off: "\x1b[?2004l" };

/** A console on a terminal. Output appears above the line being edited. */
export async function converse(session: ConsoleSession, prompt: string): Promise<void> {
  const { stdin: input, stdout: output } = process;
  const editor = createInterface({ input, output, prompt, historySize: HISTORY_LINES, removeHistoryDuplicates: true });
  let unfinished = "";
  let isOpen = true;
  const show = (text: string) => {
    if (!isOpen) return;
    const lines = (unfinished + printable(text)).split("\n");
    unfinished = lines.pop() ?? "";
    output.moveCursor(0, -editor.getCursorPos().rows);
    output.cursorTo(0);
    output.clearScreenDown();
    output.write(lines.map((line) => `${line}\n`).join(""));
    // The editor goes up by as many rows as it last drew.
    output.write("\n".repeat(editor.getCursorPos().rows));
    // A line that the node left unfinished is a question, and becomes the prompt.
    editor.setPrompt(unfinished || prompt);
    editor.prompt(true);
  };
  const say = (text: string) => show(`${unfinished && "\n"}${text}\n`);
  const type = async (line: string) => {
    unfinished = "";
    show("");
    const { ok, complaint } = await session.type(line).catch((error) => ({ ok: false, complaint: messageOf(error) }));
    if (complaint) say(complaint);
    return ok;
  };
  const queue: TypedLines = new TypedLines(
    (line) => ({ asked: session.question(), done: type(line) }),
    () => {
      if (!queue.stopped) return;
      say(queue.stopped.reason);
      queue.discard();
    },
  );
  gatherLines(editor, (lines) => queue.enter(lines));
  session.onText = show;
  session.onEvent = say;
  editor.on("SIGINT", () => {
    if (queue.waiting.length === 0) return editor.close();
    say("The rest of the pasted lines were not sent.");
    queue.discard();
  });
  output.write(BRACKETED_PASTE.on);
  editor.prompt();
  await Promise.race([once(editor, "close"), session.lost]).finally(() => {
    isOpen = false;
    queue.discard();
    editor.removeAllListeners("line").close();
    output.write(`${BRACKETED_PASTE.off}\n`);
  });
}

/** Gives together the lines of one paste or, where the terminal does not mark pastes, of one read. */
function gatherLines(editor: ReturnType<typeof createInterface>, enter: (lines: string[]) => void): void {
  const lines: string[] = [];
  let isPasting = false;
  const flush = () => queueMicrotask(() => !isPasting && lines.length > 0 && enter(lines.splice(0)));
  editor.on("line", (line) => {
    lines.push(line);
    flush();
  });
  process.stdin.on("keypress", (_: unknown, { name }: Key) => {
    if (name === "paste-start") isPasting = true;
    if (name !== "paste-end") return;
    if (lines.length > 0 && editor.line !== "") editor.write("\r");
    isPasting = false;
    flush();
  });
}
