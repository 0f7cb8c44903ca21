/**
 * An MCS-51 processor. It knows no time but its count of machine cycles, and takes no interrupts: under iRMX 51
 * those go to the executive, which wakes a task.
 *
 * The opcode map is regular. From low nibble 5 up, the low nibble names an operand and the high one says what is
 * done with it. Low nibble 1 is AJMP or ACALL, and the other four columns are listed one by one.
 */
import { CYCLES, RESERVED, SFR } from "./instruction-set.ts";
import { directLocation, PSW, Registers } from "./registers.ts";

const ACCUMULATOR = directLocation(SFR.ACC);

export class Processor extends Registers {
  cycles = 0;
  /** The address of the instruction in progress, or else of the last one. */
  instructionAt = 0;
  #untilCycle = 0;

  /** Runs whole instructions until `cycles` reaches the count, `stop` is called, or the opcode is `RESERVED`. */
  run(untilCycle: number): void {
    this.#untilCycle = untilCycle;
    while (this.cycles < this.#untilCycle) {
      const opcode = this.bus.readOpcode(this.pc);
      if (opcode === RESERVED) return;
      this.instructionAt = this.pc;
      this.pc = (this.pc + 1) & 0xffff;
      this.cycles += CYCLES[opcode] ?? 0;
      const column = opcode & 0x0f;
      if (column >= 5) this.#withOperand(opcode, this.#operand(column));
      else if (column === 1) this.#jumpInPage(opcode);
      else if (column === 0) this.#column0(opcode);
      else if (column === 2) this.#column2(opcode);
      else if (column === 3) this.#column3(opcode);
      else this.#column4(opcode);
    }
  }

  /** Stops after the instruction in progress. */
  stop(): void {
    this.#untilCycle = 0;
  }

  #operand(column: number): number {
    if (column >= 8) return this.register(column & 7);
    return column === 5 ? this.#direct() : this.load(this.register(column & 1));
  }

  #withOperand(opcode: number, location: number): void {
    const row = opcode & 0xf0;
    if (row === 0x00) this.store(location, this.load(location) + 1);
    else if (row === 0x10) this.store(location, this.load(location) - 1);
    else if (row <= 0x60 || row === 0x90) this.#accumulate(row, this.load(location));
    else if (row === 0x70) this.store(location, this.#fetch());
    else if (row === 0x80) this.store(this.#direct(), this.load(location));
    else if (row === 0xa0) this.store(location, this.load(this.#direct()));
    else if (opcode === 0xb5) this.#compare(this.a, this.load(location));
    else if (row === 0xb0) this.#compare(this.load(location), this.#fetch());
    else if (row === 0xc0) this.#exchange(location, 0xff);
    else if (opcode === 0xd6 || opcode === 0xd7) this.#exchange(location, 0x0f);
    else if (row === 0xd0) this.#countDown(location);
    else if (row === 0xe0) this.a = this.load(location);
    else this.store(location, this.a);
  }

  #column0(opcode: number): void {
    if (opcode === 0x10) this.#branchAndClear(this.#fetch());
    else if (opcode === 0x20) this.#branch(this.loadBit(this.#fetch()));
    else if (opcode === 0x30) this.#branch(!this.loadBit(this.#fetch()));
    else if (opcode === 0x40) this.#branch(this.carry);
    else if (opcode === 0x50) this.#branch(!this.carry);
    else if (opcode === 0x60) this.#branch(this.a === 0);
    else if (opcode === 0x70) this.#branch(this.a !== 0);
    else if (opcode === 0x80) this.#branch(true);
    else if (opcode === 0x90) this.dptr = this.#fetchWord();
    else if (opcode === 0xa0) this.setFlag(PSW.carry, this.carry | (this.loadBit(this.#fetch()) ^ 1));
    else if (opcode === 0xb0) this.setFlag(PSW.carry, this.carry & (this.loadBit(this.#fetch()) ^ 1));
    else if (opcode === 0xc0) this.pushFrom(this.#direct());
    else if (opcode === 0xd0) this.store(this.#direct(), this.pop());
    else if (opcode >= 0xe0) this.#moveExternal(opcode, this.dptr);
  }

  #column2(opcode: number): void {
    if (opcode === 0x02) this.pc = this.#fetchWord();
    else if (opcode === 0x12) this.#call(this.#fetchWord());
    else if (opcode <= 0x32) this.popPc();
    else if (opcode <= 0x62) this.#combineInto(this.#direct(), opcode, this.a);
    else if (opcode >= 0xe2) this.#moveExternal(opcode, this.#pagedAddress(0));
    else this.#withBit(opcode, this.#fetch());
  }

  #withBit(opcode: number, bit: number): void {
    if (opcode === 0x72) this.setFlag(PSW.carry, this.carry | this.loadBit(bit));
    else if (opcode === 0x82) this.setFlag(PSW.carry, this.carry & this.loadBit(bit));
    else if (opcode === 0x92) this.storeBit(bit, this.carry);
    else if (opcode === 0xa2) this.setFlag(PSW.carry, this.loadBit(bit));
    else if (opcode === 0xb2) this.storeBit(bit, this.loadBit(bit) ^ 1);
    else this.storeBit(bit, opcode === 0xd2 ? 1 : 0);
  }

  #column3(opcode: number): void {
    const { a, carry } = this;
    if (opcode === 0x03) this.a = (a >> 1) | ((a & 1) << 7);
    else if (opcode === 0x13) this.#setWithCarry((a >> 1) | (carry << 7), a & 1);
    else if (opcode === 0x23) this.a = ((a << 1) & 0xff) | (a >> 7);
    else if (opcode === 0x33) this.#setWithCarry((a << 1) | carry, a >> 7);
    else if (opcode <= 0x63) this.#combineInto(this.#direct(), opcode, this.#fetch());
    else if (opcode === 0x73) this.pc = (this.dptr + a) & 0xffff;
    else if (opcode === 0x83) this.a = this.bus.readCode((this.pc + a) & 0xffff);
    else if (opcode === 0x93) this.a = this.bus.readCode((this.dptr + a) & 0xffff);
    else if (opcode === 0xa3) this.dptr = (this.dptr + 1) & 0xffff;
    else if (opcode === 0xb3) this.setFlag(PSW.carry, !carry);
    else if (opcode <= 0xd3) this.setFlag(PSW.carry, opcode === 0xd3);
    else this.#moveExternal(opcode, this.#pagedAddress(1));
  }

  #column4(opcode: number): void {
    const { a } = this;
    if (opcode <= 0x14) this.#withOperand(opcode, ACCUMULATOR);
    else if (opcode <= 0x64 || opcode === 0x94) this.#accumulate(opcode & 0xf0, this.#fetch());
    else if (opcode === 0x74) this.a = this.#fetch();
    else if (opcode === 0x84) this.#divide();
    else if (opcode === 0xa4) this.#multiply();
    else if (opcode === 0xb4) this.#compare(a, this.#fetch());
    else if (opcode === 0xc4) this.a = ((a << 4) & 0xff) | (a >> 4);
    else if (opcode === 0xd4) this.#adjustDecimal();
    else this.a = opcode === 0xe4 ? 0 : a ^ 0xff;
  }

  #fetch(): number {
    const byte = this.bus.readCode(this.pc);
    this.pc = (this.pc + 1) & 0xffff;
    return byte;
  }

  #fetchWord(): number {
    return (this.#fetch() << 8) | this.#fetch();
  }

  #direct(): number {
    return directLocation(this.#fetch());
  }

  /** MOVX through R0 or R1 takes the high byte of its address from port 2. */
  #pagedAddress(register: number): number {
    return (this.bus.readSfr(SFR.P2) << 8) | this.load(this.register(register));
  }

  #moveExternal(opcode: number, address: number): void {
    if (opcode < 0xf0) this.a = this.bus.readExternal(address);
    else this.bus.writeExternal(address, this.a);
  }

  #branch(isTaken: boolean | number): void {
    const offset = (this.#fetch() << 24) >> 24;
    if (isTaken) this.pc = (this.pc + offset) & 0xffff;
  }

  #branchAndClear(bit: number): void {
    const isSet = this.loadBit(bit);
    if (isSet) this.storeBit(bit, 0);
    this.#branch(isSet);
  }

  #compare(left: number, right: number): void {
    this.setFlag(PSW.carry, left < right);
    this.#branch(left !== right);
  }

  #countDown(location: number): void {
    const count = this.load(location) - 1;
    this.store(location, count);
    this.#branch(count !== 0);
  }

  #jumpInPage(opcode: number): void {
    const low = this.#fetch();
    const target = (this.pc & 0xf800) | ((opcode & 0xe0) << 3) | low;
    if (opcode & 0x10) this.#call(target);
    else this.pc = target;
  }

  #call(target: number): void {
    this.pushPc();
    this.pc = target;
  }

  #exchange(location: number, mask: number): void {
    const { a } = this;
    const other = this.load(location);
    this.store(location, (other & ~mask) | (a & mask));
    this.a = (a & ~mask) | (other & mask);
  }

  /** ORL, ANL or XRL, by the opcode's row. */
  #combineInto(location: number, opcode: number, byte: number): void {
    const present = this.load(location);
    const row = opcode & 0xf0;
    this.store(location, row === 0x40 ? present | byte : row === 0x50 ? present & byte : present ^ byte);
  }

  #accumulate(row: number, byte: number): void {
    if (row === 0x20) this.#add(byte, 0);
    else if (row === 0x30) this.#add(byte, this.carry);
    else if (row === 0x90) this.#subtract(byte, this.carry);
    else this.#combineInto(ACCUMULATOR, row, byte);
  }

  #add(byte: number, carry: number): void {
    const { a } = this;
    const sum = a + byte + carry;
    this.setFlag(PSW.auxiliaryCarry, (a & 0x0f) + (byte & 0x0f) + carry > 0x0f);
    this.setFlag(PSW.overflow, (a ^ sum) & (byte ^ sum) & 0x80);
    this.#setWithCarry(sum, sum > 0xff);
  }

  #subtract(byte: number, borrow: number): void {
    const { a } = this;
    const difference = a - byte - borrow;
    this.setFlag(PSW.auxiliaryCarry, (a & 0x0f) < (byte & 0x0f) + borrow);
    this.setFlag(PSW.overflow, (a ^ byte) & (a ^ difference) & 0x80);
    this.#setWithCarry(difference, difference < 0);
  }

  #multiply(): void {
    const product = this.a * this.b;
    this.b = product >> 8;
    this.setFlag(PSW.overflow, product > 0xff);
    this.#setWithCarry(product, false);
  }

  /** Division by zero leaves A and B undefined; here they keep their values. */
  #divide(): void {
    const { a, b } = this;
    this.setFlag(PSW.overflow, b === 0);
    this.#setWithCarry(b === 0 ? a : Math.floor(a / b), false);
    if (b !== 0) this.b = a % b;
  }

  /** May set the carry, and never clears it. */
  #adjustDecimal(): void {
    let sum = this.a;
    if ((sum & 0x0f) > 9 || this.flags & PSW.auxiliaryCarry) sum += 0x06;
    if (sum > 0x9f || this.carry) sum += 0x60;
    this.#setWithCarry(sum, sum > 0xff || this.carry);
  }

  #setWithCarry(value: number, carry: boolean | number): void {
    this.a = value & 0xff;
    this.setFlag(PSW.carry, carry);
  }
}
