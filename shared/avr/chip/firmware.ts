/** A HEX as a chip's flash, with what its start-up code tells of it. */
import { HexError, parseIntelHex } from "../../fields/intel-hex.ts";
import { cacheByText } from "../../fields/text-cache.ts";
import { hex } from "../../kernel/bytes.ts";
import { BLANK, constantOf, IO, isCall, isJmp, isRjmp, jumpTarget, kindsOf, outTarget } from "./instructions.ts";
import { CHIPS, type ChipModel } from "./models.ts";

export interface Firmware {
  readonly flash: Uint16Array;
  readonly kinds: Uint8Array;
  /** The address after its last static variable, or where SRAM begins. Start-up code tells nothing of `.noinit`. */
  readonly variablesEnd: number;
}

/** An address as `avr-objdump` and `avr-addr2line` write it. */
export const formatAddress = (address: number) => `0x${hex(address, 4).toLowerCase()}`;

interface StartUp {
  stackTop?: number;
  setsEind?: true;
  variablesEnd?: number;
}

/** How far the start-up code is searched. avr-libc needs about 40 words, and a user's `.init` sections may add more. */
const START_UP_WORDS = 400;

/** Follows the constants that avr-libc loads: for the stack pointer, and for the ends of its loops over the variables. */
function readStartUp(flash: Uint16Array, from: number): StartUp {
  const found: StartUp = {};
  const loaded = new Map<number, number>();
  const written = new Map<number, number | undefined>();
  const code = flash.subarray(from, from + START_UP_WORDS);
  for (const [index, word] of code.entries()) {
    if (isCall(word) && found.variablesEnd !== undefined) break;
    if ((word & 0xf000) === 0xe000) loaded.set(16 + ((word >> 4) & 0xf), constantOf(word));
    const target = outTarget(word);
    if (target !== undefined && !written.has(target)) written.set(target, loaded.get((word >> 4) & 0x1f));
    // ST X+ of r0 or r1, then CPI r26 with the end's low byte, then CPC r27 with a register that holds its high one.
    const [low = 0, high = 0] = code.subarray(index + 1, index + 3);
    if ((word & 0xffef) === 0x920d && (low & 0xf0f0) === 0x30a0 && (high & 0xfff0) === 0x07b0) {
      const end = ((loaded.get(16 + (high & 0xf)) ?? 0) << 8) | constantOf(low);
      found.variablesEnd = Math.max(end, found.variablesEnd ?? 0);
    }
    // The start-up code ends with a jump to `exit` after the call of `main`. The linker may have shortened it to an
    // RJMP.
    if (isJmp(word) || (isRjmp(word) && isCall(code[index - 1] ?? 0))) break;
  }
  const [spl, sph] = [written.get(IO.spl), written.get(IO.sph)];
  if (spl !== undefined) found.stackTop = ((sph ?? 0) << 8) | spl;
  if (written.has(IO.eind)) found.setsEind = true;
  return found;
}

/** A vector is a JMP, or an RJMP that the linker has padded. */
function countVectors(flash: Uint16Array, startsAt: number): number {
  const isVector = (at: number) => isJmp(flash[at] ?? 0) || (isRjmp(flash[at] ?? 0) && flash[at + 1] === 0);
  let count = 0;
  while (2 * count < startsAt && isVector(2 * count)) count++;
  return count;
}

/** Why firmware that starts so was not built for this chip. Code without avr-libc's start-up is taken on trust. */
function mismatch(chip: ChipModel, { stackTop, setsEind }: StartUp, vectors: number): string | undefined {
  if (stackTop === undefined) return undefined;
  // A linker's option may put the stack lower, but never higher. A lower top that ends a block of 32 bytes is taken for
  // the end of a smaller chip's SRAM.
  if (stackTop > chip.ram.end || (stackTop < chip.ram.end && stackTop % 0x20 === 0x1f))
    return `its stack begins at ${formatAddress(stackTop)}, and this chip's SRAM ends at ${formatAddress(chip.ram.end)}`;
  const isLarge = chip.returnBytes === 3;
  // In a large flash, the linker puts more jumps straight after the vectors.
  if (vectors > 1 && (isLarge ? vectors < chip.vectors.count : vectors !== chip.vectors.count))
    return `it has ${vectors} interrupt vectors, and this chip has ${chip.vectors.count}`;
  if (isLarge && vectors > 1 && !setsEind) return "it does not set EIND, as code for 256 KiB of flash does";
  return undefined;
}

/** Where the GNU tools put EEPROM, fuses and the like. */
const OTHER_MEMORIES = { from: 0x800000, to: 0x860000 };

function readFlash(text: string): Uint8Array {
  const image = [...parseIntelHex(text, { bytes: 2 ** 32, whose: "a HEX" })];
  const [[first] = [], [last = 0] = []] = [image[0], image.at(-1)];
  if (first === undefined) throw new HexError("the HEX holds no code");
  if (first > 0) {
    const hint = "it is a bootloader, or is for another processor";
    throw new HexError(`the HEX begins at ${formatAddress(first)}, and an AVR starts at 0; ${hint}`);
  }
  if (last >= OTHER_MEMORIES.from) {
    const hint =
      last < OTHER_MEMORIES.to ? "; make it with avr-objcopy -j .text -j .data, without EEPROM or fuses" : "";
    throw new HexError(`the HEX has data at ${formatAddress(last)}, which is no address in flash${hint}`);
  }
  const bytes = new Uint8Array(last + 1).fill(0xff);
  for (const [address, byte] of image) bytes[address] = byte;
  return bytes;
}

function refuseAnotherChip(chip: ChipModel, flash: Uint16Array, startsAt: number, startUp: StartUp): void {
  const vectors = countVectors(flash, startsAt);
  const reason = mismatch(chip, startUp, vectors);
  if (!reason) return;
  const [fitting] = Object.entries(CHIPS).find(([, other]) => !mismatch(other, startUp, vectors)) ?? [];
  const advice = fitting ? `set chip to ${fitting}` : `build it for ${Object.keys(CHIPS).join(" or ")}`;
  throw new HexError(`the HEX was not built for an ${chip.title}: ${reason}; ${advice}`);
}

function build(text: string, chip: ChipModel): Firmware {
  const bytes = readFlash(text);
  const byteAt = (address: number) => bytes[address] ?? 0xff;
  const length = Math.max(chip.flashBytes, bytes.length) >> 1;
  const flash = Uint16Array.from({ length }, (_, at) => byteAt(2 * at) | (byteAt(2 * at + 1) << 8));
  const startsAt = jumpTarget(flash, 0);
  if (startsAt === undefined || (flash[startsAt] ?? BLANK) === BLANK) {
    const hint = "it is for another processor, or is an EEPROM's contents";
    throw new HexError(`the HEX does not begin with an AVR's reset vector, a jump to its own code; ${hint}`);
  }
  const startUp = readStartUp(flash, startsAt);
  refuseAnotherChip(chip, flash, startsAt, startUp);
  if (bytes.length > chip.flashBytes)
    throw new HexError(`the HEX takes ${bytes.length} bytes, and an ${chip.title} has ${chip.flashBytes} of flash`);
  const { variablesEnd = chip.ram.start } = startUp;
  if (variablesEnd > chip.ram.end) {
    const sizes = `${variablesEnd - chip.ram.start} bytes, and an ${chip.title} has ${chip.ram.end + 1 - chip.ram.start}`;
    throw new HexError(`the HEX's variables take ${sizes} of SRAM`);
  }
  return { flash, kinds: kindsOf(flash, chip), variablesEnd };
}

const cached = cacheByText<Firmware>();

/** Throws a `HexError` unless the text is a HEX for this chip. */
export const firmwareOf = (text: string, chip: ChipModel) => cached(text, chip.title, () => build(text, chip));
