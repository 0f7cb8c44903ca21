/** The processor's registers and on-chip address spaces, and the ways in which an instruction reaches them. */
import { byteOfBit, SFR } from "./instruction-set.ts";

/** What lies outside the processor. */
export interface Bus {
  /** `RESERVED` stops the processor before the instruction. */
  readOpcode(address: number): number;
  readCode(address: number): number;
  readExternal(address: number): number;
  writeExternal(address: number, byte: number): void;
  /** The special function registers other than the processor's own. */
  readSfr(address: number): number;
  writeSfr(address: number, byte: number): void;
  /** A write or a push has gone to an address that `watched` marks for it. */
  onWatched(address: number, access: number): void;
}

export const ACCESS = { write: 1, push: 2 } as const;

export const PSW = { carry: 0x80, auxiliaryCarry: 0x40, bank: 0x18, overflow: 0x04, parity: 0x01 } as const;

/** A location is an address in RAM, or this bit and the address of a special function register. */
const IN_SFR = 0x100;

/** A direct address above 7F is a special function register; an indirect one is RAM. */
export const directLocation = (address: number) => (address < 0x80 ? address : IN_SFR | address);

function parityOf(byte: number): number {
  return (0x6996 >> ((byte ^ (byte >> 4)) & 0x0f)) & 1;
}

export class Registers {
  pc = 0;
  a = 0;
  b = 0;
  sp = 7;
  dptr = 0;
  /** The PSW but for its parity bit, which follows the accumulator. */
  flags = 0;
  /** The `ACCESS` bits that the bus wants to hear of, by address in RAM. */
  readonly watched = new Uint8Array(256);
  protected readonly bus: Bus;
  readonly #ram: Uint8Array;

  /** An address beyond `ram` reads FF, and what is written there is lost. */
  constructor(ram: Uint8Array, bus: Bus) {
    this.#ram = ram;
    this.bus = bus;
  }

  get psw(): number {
    return this.flags | parityOf(this.a);
  }

  get carry(): number {
    return this.flags >> 7;
  }

  setFlag(flag: number, isSet: boolean | number): void {
    this.flags = isSet ? this.flags | flag : this.flags & ~flag;
  }

  /** The location of R0 to R7 in the selected bank. */
  register(index: number): number {
    return (this.flags & PSW.bank) | index;
  }

  load(location: number): number {
    if (location < IN_SFR) return this.#ram[location] ?? 0xff;
    switch (location - IN_SFR) {
      case SFR.ACC:
        return this.a;
      case SFR.B:
        return this.b;
      case SFR.PSW:
        return this.psw;
      case SFR.SP:
        return this.sp;
      case SFR.DPL:
        return this.dptr & 0xff;
      case SFR.DPH:
        return this.dptr >> 8;
      default:
        return this.bus.readSfr(location - IN_SFR);
    }
  }

  store(location: number, value: number): void {
    const byte = value & 0xff;
    const sfr = location - IN_SFR;
    if (sfr < 0) this.#write(location, byte, ACCESS.write);
    else if (sfr === SFR.ACC) this.a = byte;
    else if (sfr === SFR.B) this.b = byte;
    else if (sfr === SFR.PSW) this.flags = byte & ~PSW.parity;
    else if (sfr === SFR.SP) this.sp = byte;
    else if (sfr === SFR.DPL) this.dptr = (this.dptr & 0xff00) | byte;
    else if (sfr === SFR.DPH) this.dptr = (byte << 8) | (this.dptr & 0xff);
    else this.bus.writeSfr(sfr, byte);
  }

  loadBit(bit: number): number {
    return (this.load(directLocation(byteOfBit(bit))) >> (bit & 7)) & 1;
  }

  storeBit(bit: number, value: number): void {
    const location = directLocation(byteOfBit(bit));
    this.store(location, (this.load(location) & ~(1 << (bit & 7))) | (value << (bit & 7)));
  }

  /** SP moves before the location is read, which shows when the location is SP itself. */
  pushFrom(location: number): void {
    this.sp = (this.sp + 1) & 0xff;
    this.#write(this.sp, this.load(location), ACCESS.push);
  }

  pushPc(): void {
    this.#write((this.sp + 1) & 0xff, this.pc & 0xff, ACCESS.push);
    this.sp = (this.sp + 2) & 0xff;
    this.#write(this.sp, this.pc >> 8, ACCESS.push);
  }

  pop(): number {
    const byte = this.load(this.sp);
    this.sp = (this.sp - 1) & 0xff;
    return byte;
  }

  popPc(): void {
    this.pc = (this.pop() << 8) | this.pop();
  }

  #write(address: number, byte: number, access: number): void {
    this.#ram[address] = byte;
    if ((this.watched[address] ?? 0) & access) this.bus.onWatched(address, access);
  }
}
