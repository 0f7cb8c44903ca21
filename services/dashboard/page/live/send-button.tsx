/**
 * A double click, or a key that is held down, sends once. The browser counts the clicks, so this holds however soon the
 * lab answers, and even if the page has moved and the second click meets another button.
 */
import type { ComponentProps } from "preact";

export function ignoreSecondClick(event: MouseEvent): void {
  if (event.detail > 1) event.preventDefault();
}

export function ignoreHeldEnter(event: KeyboardEvent): void {
  if (event.repeat && event.key === "Enter" && !(event.target instanceof HTMLTextAreaElement)) event.preventDefault();
}

/** Without `onSend`, it submits its form. */
export function SendButton({ onSend, ...props }: ComponentProps<"button"> & { onSend?(): void }) {
  const onClick = (event: MouseEvent) => {
    ignoreSecondClick(event);
    if (!event.defaultPrevented) onSend?.();
  };
  return <button {...props} type={onSend ? "button" : "submit"} onClick={onClick} onKeyDown={ignoreHeldEnter} />;
}
