/** What the dashboard and the two reports have in common. */
import { type ComponentChildren, render } from "preact";
import { required } from "../../../../shared/kernel/assert.ts";
import { ThemeButton, Themed } from "./theme.tsx";

export function mount(page: ComponentChildren): void {
  render(<Themed>{page}</Themed>, required(document.getElementById("app") ?? undefined, "the page's root"));
}

/** The data that `standalonePage` puts in a report's file. */
export const embeddedData = <Data,>(): Data => JSON.parse(document.getElementById("report")?.textContent ?? "");

/** With `home`, the name is a link to that address. */
export function Top({ home, children }: { home?: string; children?: ComponentChildren }) {
  const Brand = home ? "a" : "span";
  return (
    <header class="top">
      <Brand class="brand" href={home}>
        <svg class="logo" viewBox="0 0 24 24" aria-hidden="true">
          <path d="M1 5h22v2h-3v6h2v6h-6v-6h2V7h-5v6h2v6H9v-6h2V7H6v6h2v6H2v-6h2V7H1z" />
        </svg>
        Multidrop
      </Brand>
      {children}
      <span class="end">
        <ThemeButton />
      </span>
    </header>
  );
}
