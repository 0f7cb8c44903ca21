/**
 * A stand-in for DtCyber's rje-station, with the habits that its source shows. It shares no code with the product,
 * so that it can disagree with it.
 */
const ZONES = ["-JKLMNOPQR!$*'?>", "+ABCDEFGHI<.)\\^;", ':1234567890="@%[', " /STUVWXYZ],(_#&"].join("");
const [ESC, E1, E2, E3, NEW_LINE] = [0x3e, 0x42, 0x20, 0x21, 0x50];

const odd = (code) => (code.toString(2).replaceAll("0", "").length % 2 ? code : code | 0x80);
const bcd = (text) => [...text.toUpperCase()].map((key) => (ZONES.includes(key) ? 32 + ZONES.indexOf(key) : 0));
const MARKS = { "~eor": 0x57, "~eof": 0x56 };
const punch = (card) => (card in MARKS ? [ESC, MARKS[card], ...bcd(" ".repeat(79))] : bcd(card.padEnd(80)));

export function rjeStation(write) {
  const reads = [];
  const cardBlocks = [];
  let lastWrite = 0x61;
  let message;
  const say = (station, ...rest) =>
    write(Uint8Array.from([22, 22, 22, 22, ...[1, 0x7a, station, ...rest, 3].map(odd), 0]));

  function answer([site, station, control, ...text]) {
    if (site !== 0x7a) return;
    // A READ is sent once, whatever becomes of it.
    if (control === 0x05) return reads.length > 0 ? say(station, 0x13, ...reads.shift()) : say(lastWrite & ~1, 0x18);
    lastWrite = station;
    const shown = text.slice(0, -2).map((code) => ZONES[code - 32]);
    if (text.at(-1) === E1) terminal.screen += shown.join("").replaceAll("^ ", "\n");
    if (text.at(-1) === E3) reads.push(...cardBlocks.splice(0, 1));
    say(station, 0x06);
  }

  const terminal = {
    screen: "",
    type: (line) => reads.push([...bcd(line), ESC, NEW_LINE, ESC, E1]),
    load(deck) {
      terminal.type("READ");
      const cards = [...deck];
      while (cards.length >= 12) cardBlocks.push([...cards.splice(0, 12).flatMap(punch), ESC, E3]);
      cardBlocks.push([...[...cards, "~eof"].flatMap(punch), ESC, E2]);
    },
    /** It looks for the next SOH straight after ETX, so the message parity can pass for one. */
    hear(bytes) {
      for (const code of [...bytes].map((byte) => byte & 0x7f).filter((byte) => byte !== 22)) {
        if (!message) message = code === 1 ? [] : undefined;
        else if (code !== 3) message.push(code);
        else {
          answer(message);
          message = undefined;
        }
      }
    },
  };
  return terminal;
}
