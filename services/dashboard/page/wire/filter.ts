/** The frame list's filter: words, numbers, times, and bytes in hex however they are spaced. */
import { type Ns, readClock } from "../../../../shared/kernel/time.ts";

/** What is searched of a row. */
export interface Searchable {
  /** Its cells, a line each, so that no phrase runs from one into the next. */
  readonly text: string;
  readonly bytes: string;
  readonly times: readonly Ns[];
}

type Test = (row: Searchable) => boolean;

const HEX = /^(?:0x)?[\da-f]+(?:[:,-](?:0x)?[\da-f]+)*,?$/;
const NUMBER = /^(0|[1-9]\d*)[,:]?$/;

const escaped = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** A number is never found as a part of a longer one, so `station-1` is not in `station-10`. */
const whole = (text: string, source = escaped(text)) =>
  new RegExp(`${/^\d/.test(text) ? "(?<!\\d)" : ""}${source}${/\d$/.test(text) ? "(?!\\d)" : ""}`);

function words(text: string): Test {
  const pattern = whole(text);
  return (row) => pattern.test(row.text);
}

function hasBytes(bytes: string, wanted: string): boolean {
  for (let at = bytes.indexOf(wanted); at >= 0; at = bytes.indexOf(wanted, at + 1)) if (at % 2 === 0) return true;
  return false;
}

/** The digits may as well stand in the text, as a number or as bytes. */
function bytes(run: string): Test {
  const pattern = whole(run, run.replace(/..(?=.)/g, "$&[ :,-]*"));
  return (row) => hasBytes(row.bytes, run) || pattern.test(row.text);
}

/** Where numbers follow the word, as in `slave 17` or `reply 100 101`, it must be one of those. */
function labelled(word: string, number: string, otherwise: Test): Test {
  const pattern = new RegExp(`${escaped(word)}[ =-](\\d+(?: \\d+)*)(?!\\w)`, "g");
  return (row) => {
    const numbers = [...row.text.matchAll(pattern)].flatMap(([, run = ""]) => run.split(" "));
    return numbers.length > 0 ? numbers.includes(number) : otherwise(row);
  };
}

/** `11:04:00` could be bytes too. */
function moment(term: string, otherwise: Test): Test {
  const { ns, stepNs } = readClock(term) ?? { ns: 0, stepNs: 0 };
  return (row) => row.times.some((t) => t >= ns && t < ns + stepNs) || otherwise(row);
}

interface Term {
  readonly text: string;
  /** Its digits, if it could be bytes. */
  readonly run?: string;
}

/** Neighbouring words of hex are one run of bytes, and words in quotes are one phrase. */
function termsOf(filter: string): Term[] {
  const terms: Term[] = [];
  for (const [text, phrase] of filter.matchAll(/"([^"]+)"(?!\S)|\S+/g)) {
    const digits = HEX.test(text) ? text.replace(/0x|[:,-]/g, "") : "";
    const last = terms.at(-1);
    const isOpen = last?.run !== undefined && last.run.length % 2 === 0 && !readClock(last.text);
    if (digits && isOpen) terms.splice(-1, 1, { text: `${last.text} ${text}`, run: last.run + digits });
    else terms.push({ text: phrase ?? text, run: digits.length > 1 ? digits : undefined });
  }
  return terms;
}

function testOf({ text, run }: Term, before: Term | undefined): Test {
  const [asWords, asBytes] = [words(text), run === undefined ? undefined : bytes(run)];
  const plain: Test = (row) => asWords(row) || !!asBytes?.(row);
  const number = NUMBER.exec(text)?.[1];
  if (number !== undefined && before && /[a-z]:?$/.test(before.text)) return labelled(before.text, number, plain);
  return readClock(text) ? moment(text, plain) : plain;
}

/** A row must have every term. */
export function parseFilter(filter: string): Test {
  const tests = termsOf(filter.toLowerCase()).map((term, index, terms) => testOf(term, terms[index - 1]));
  return (row) => {
    const lowered = { ...row, text: row.text.toLowerCase() };
    return tests.every((test) => test(lowered));
  };
}
