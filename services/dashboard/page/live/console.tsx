/** A node's terminal: what it printed, with the lines typed here in between. */
import { useMemo, useState } from "preact/hooks";
import { messageOf } from "../../../../shared/kernel/errors.ts";
import type { NoteEvent, ResultEvent } from "../../../../shared/kernel/trace.ts";
import type { Entry } from "../../../../shared/report/model.ts";
import { useTail } from "../common/parts.tsx";
import { control } from "./client.ts";
import { typeOf } from "./forms.tsx";
import type { Session } from "./session.ts";

const REMEMBERED_LINES = 200;

export interface TypedLine {
  readonly node: string;
  readonly text: string;
  /** The last event that the page had seen. */
  readonly afterSeq: number;
  readonly error?: string;
}

interface Props {
  session: Session;
  node: string;
  typed: readonly TypedLine[];
  setTyped(change: (before: readonly TypedLine[]) => readonly TypedLine[]): void;
}

/** A line's error is added unless the node printed it itself. */
function transcript(terminal: readonly Entry[], typed: readonly TypedLine[], node: string) {
  const printed = (terminal as Entry<NoteEvent>[]).filter(({ event }) => event.node === node);
  const between = (from: number, to = Infinity) =>
    printed.flatMap(({ seq, event }) => (seq > from && seq <= to ? String(event.text) : [])).join("");
  const parts = [{ kind: "output", text: between(-Infinity, typed[0]?.afterSeq) }];
  for (const [index, { text, afterSeq, error }] of typed.entries()) {
    const isAnswer = /[^\n]$/.test(parts.at(-1)?.text ?? "");
    parts.push({ kind: "typed", text: `${isAnswer ? "" : "> "}${text}\n` });
    if (error && !between(afterSeq).includes(error)) parts.push({ kind: "error", text: `${error}\n` });
    parts.push({ kind: "output", text: between(afterSeq, typed[index + 1]?.afterSeq) });
  }
  return parts;
}

function Prompt({ history, hint, onLine }: { history: readonly string[]; hint: string; onLine(line: string): void }) {
  const [draft, setDraft] = useState("");
  const [recalled, setRecalled] = useState<{ back: number; text: string }>();
  const line = recalled?.text ?? draft;
  const onKeyDown = (event: KeyboardEvent) => {
    const step = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const back = Math.min(history.length, (recalled?.back ?? 0) + step);
    setRecalled(back > 0 ? { back, text: history.at(-back) ?? "" } : undefined);
  };
  const submit = (event: SubmitEvent) => {
    event.preventDefault();
    onLine(line);
    setDraft("");
    setRecalled(undefined);
  };
  const edit = (text: string) => (recalled ? setRecalled({ ...recalled, text }) : setDraft(text));
  return (
    <form onSubmit={submit}>
      <span aria-hidden="true">&gt;</span>
      <input
        aria-label="Console line"
        placeholder={`Try: ${hint}`}
        autocomplete="off"
        spellcheck={false}
        value={line}
        onInput={(event) => edit(event.currentTarget.value)}
        onKeyDown={onKeyDown}
      />
    </form>
  );
}

export function Console({ session: { outline, past, cursor }, node, typed, setTyped }: Props) {
  const terminal = typeOf(outline, node)?.console;
  const own = useMemo(() => typed.filter((line) => line.node === node), [typed, node]);
  const parts = useMemo(() => transcript(past.buffers.terminal, own, node), [past.buffers.terminal.at(-1), own]);
  const screen = useTail<HTMLPreElement>(parts);
  if (!terminal) return <p class="empty">This node has no console. Its commands are under Commands.</p>;
  const type = async (text: string) => {
    const line: TypedLine = { node, text, afterSeq: cursor };
    setTyped((before) => [...before.slice(1 - REMEMBERED_LINES), line]);
    screen.current?.scrollTo({ top: screen.current.scrollHeight });
    const action = { node, do: terminal.command, args: { line: text } };
    const error = await control<ResultEvent>(outline.name, { type: "act", action }).then(
      (result) => result.error,
      messageOf,
    );
    if (error) setTyped((before) => before.map((each) => (each === line ? { ...line, error } : each)));
  };
  return (
    <div class="terminal">
      <h3>{terminal.title}</h3>
      <pre ref={screen} role="log" aria-label="Console output">
        {parts.map(({ kind, text }, index) => (
          <span key={index} class={kind}>
            {text}
          </span>
        ))}
      </pre>
      <Prompt history={own.map(({ text }) => text).filter(Boolean)} hint={terminal.hint} onLine={type} />
    </div>
  );
}
