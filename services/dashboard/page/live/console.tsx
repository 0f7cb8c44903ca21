/** A node's terminal, and that of its program or firmware. */
import { useMemo, useReducer, useRef } from "preact/hooks";
import type { GuestPanel } from "../../guest-panel.ts";
import { counted } from "../common/format.ts";
import { useTail } from "../common/parts.tsx";
import { typeOf } from "./forms.tsx";
import { Prompt } from "./prompt.tsx";
import { SendButton } from "./send-button.tsx";
import type { Session } from "./session.ts";
import { printedBy, transcript } from "./transcript.ts";
import { type Keyboard, Typing } from "./typing.ts";

interface Props extends Pick<Keyboard, "node" | "send" | "catchUp"> {
  session: Session;
}

function Pasting({ typing: { queue } }: { typing: Typing }) {
  const { waiting, stopped } = queue;
  if (!stopped && waiting.length === 0) return null;
  return (
    <p class="pasting" role={stopped ? "alert" : "status"}>
      <span>{stopped?.reason ?? `${counted(waiting.length, "line")} still to send.`}</span>
      {stopped && <SendButton onSend={() => queue.sendTheRest()}>Send the rest</SendButton>}
      <SendButton onSend={() => queue.discard()}>Discard the rest</SendButton>
    </p>
  );
}

function Screen({
  session,
  node,
  typing,
  guest,
}: Pick<Props, "session" | "node"> & { typing?: Typing; guest?: GuestPanel }) {
  const { terminal } = session.past.buffers;
  const typed = typing?.typed;
  const parts = useMemo(
    () => transcript(printedBy(node, terminal), typed ?? [], guest?.lines ?? []),
    [terminal.at(-1), typed, guest?.lines],
  );
  const screen = useTail<HTMLPreElement>(parts, typed?.at(-1));
  return (
    <pre ref={screen} role="log" aria-label="Console output">
      {parts.map(({ kind, text }, index) => (
        <span key={index} class={kind}>
          {text}
        </span>
      ))}
    </pre>
  );
}

export function Console({ session, node, send, catchUp }: Props) {
  const typings = useRef(new Map<string, Typing>()).current;
  const [, onChange] = useReducer<number, void>((changes) => changes + 1, 0);
  const guest = session.panels.find((panel): panel is GuestPanel => panel.node === node && "console" in panel);
  const own = typeOf(session.outline, node)?.console;
  const input = guest?.console.takesLines === false ? undefined : own;
  if (input && !typings.has(node))
    typings.set(node, new Typing({ node, command: input.command, send, catchUp, onChange }));
  const typing = typings.get(node);
  if (!guest && !own) return <p class="empty">This node has no console. Its commands are under Commands.</p>;
  return (
    <div class="terminal">
      <h3>{guest?.console.title ?? own?.title}</h3>
      <Screen key={node} session={session} node={node} typing={typing} guest={guest} />
      {typing && <Pasting typing={typing} />}
      {guest?.console.remark && <p>{guest.console.remark}</p>}
      {input && typing && <Prompt typing={typing} hint={input.hint} />}
    </div>
  );
}
