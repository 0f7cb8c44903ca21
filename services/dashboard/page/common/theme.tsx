import { type ComponentChildren, createContext } from "preact";
import { useContext, useEffect, useMemo, useState } from "preact/hooks";
import { remembered } from "./storage.ts";

const COLOURS = [
  "card",
  "good",
  "text",
  "muted",
  "rule",
  "stripe",
  "accent",
  "on-accent",
  "chosen",
  "bad",
  "warn",
  "retry",
] as const;

export type Palette = Readonly<Record<(typeof COLOURS)[number] | "font", string>>;

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const Theme = createContext({ dark: false, isPrinting: false, toggle() {} });

/** Follows the system until the user chooses. Paper is always light. */
export function Themed({ children }: { children: ComponentChildren }) {
  const [choice, setChoice] = useState(() => remembered("theme"));
  const [systemIsDark, setSystemIsDark] = useState(prefersDark.matches);
  useEffect(() => prefersDark.addEventListener("change", ({ matches }) => setSystemIsDark(matches)), []);
  const [isPrinting, setPrinting] = useState(false);
  useEffect(() => {
    addEventListener("beforeprint", () => setPrinting(true));
    addEventListener("afterprint", () => setPrinting(false));
  }, []);
  const dark = !isPrinting && (choice ? choice === "dark" : systemIsDark);
  const theme = useMemo(() => {
    document.documentElement.style.colorScheme = dark ? "dark" : "light";
    return { dark, isPrinting, toggle: () => setChoice(remembered("theme", dark ? "light" : "dark")) };
  }, [dark, isPrinting]);
  return <Theme.Provider value={theme}>{children}</Theme.Provider>;
}

/** In pixels, for a canvas. A script is not told the width of the paper, and this fits both A4 and Letter. */
export const PRINTED_WIDTH = 670;

/** Whatever draws only what is in sight must then draw it all. */
export const usePrinting = () => useContext(Theme).isPrinting;

export function ThemeButton() {
  const { dark, toggle } = useContext(Theme);
  return (
    <button type="button" class="quiet" onClick={toggle}>
      <span aria-hidden="true">◐</span> {dark ? "Light" : "Dark"}
    </button>
  );
}

/** The style sheet's colours, resolved for a canvas. */
export function usePalette(): Palette {
  const { dark } = useContext(Theme);
  return useMemo(() => {
    const probe = document.body.appendChild(document.createElement("span"));
    const colours = COLOURS.map((name) => {
      probe.style.color = `var(--${name})`;
      return [name, getComputedStyle(probe).color];
    });
    probe.remove();
    return { ...Object.fromEntries(colours), font: `11px ${getComputedStyle(document.body).fontFamily}` };
  }, [dark]);
}
