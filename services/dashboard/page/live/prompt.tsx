import type { Typing } from "./typing.ts";

/** A text area, since an input joins the lines that are pasted or dropped into it. */
export function Prompt({ typing, hint }: { typing: Typing; hint: string }) {
  const onInput = (box: HTMLTextAreaElement) => {
    if (!box.value.includes("\n")) return typing.edit(box.value);
    const lines = box.value.replace(/\n$/, "").split("\n");
    box.value = "";
    typing.enter(lines);
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const step = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (event.isComposing || !(step || event.key === "Enter")) return;
    event.preventDefault();
    if (step) typing.recall(step);
    else if (!event.repeat) typing.enter([typing.line]);
  };
  return (
    <div class="prompt">
      <span aria-hidden="true">&gt;</span>
      <textarea
        aria-label="Console line"
        placeholder={`Try: ${hint}`}
        rows={1}
        wrap="off"
        autocomplete="off"
        autocapitalize="off"
        enterkeyhint="send"
        spellcheck={false}
        value={typing.line}
        onInput={(event) => onInput(event.currentTarget)}
        onKeyDown={onKeyDown}
      />
    </div>
  );
}
