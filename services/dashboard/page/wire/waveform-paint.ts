/** Draws the rows of a waveform: bytes on top, then the level, a label for each bit, and a driver's enable line. */
import { toHex } from "../../../../shared/kernel/bytes.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import type { Window } from "../../../../shared/media/conditions.ts";
import { errorOf } from "../../../../shared/report/replica.ts";
import { includes, overlapping, union } from "../../../../shared/report/windows.ts";
import { formatExactSpan } from "../common/format.ts";
import type { Palette } from "../common/theme.tsx";
import { Painter } from "./painter.ts";
import { MARKS } from "./past.ts";
import { LABEL_WIDTH, timeAt, topOf, xOf } from "./scene.ts";
import type { Drive, DriverRow, Waveform, WireRow } from "./waveform.ts";

export const WAVEFORM_ROW_HEIGHT = 48;

/** From the top of a row. */
const Y = {
  bytes: 1,
  bytesHeight: 12,
  high: 15.5,
  low: 24.5,
  labels: 32,
  marksEnd: 37,
  enable: 37.5,
  enableHeight: 10,
};
const LABEL_FITS_FROM = 8;
const BYTE_FITS_FROM = 16;

export class WaveformPainter extends Painter {
  paint({ wires, drivers }: Waveform): void {
    this.pen.save();
    this.pen.textAlign = "center";
    for (const [lane, wire] of wires.entries()) this.#wire(wire, topOf(this.scene, lane));
    for (const [index, driver] of drivers.entries()) this.#driver(driver, topOf(this.scene, wires.length + index));
    this.pen.restore();
  }

  #wire({ signal, units, drives, holds }: WireRow, top: number): void {
    for (const drive of drives) this.#marks(drive, top, true, drive.delayNs);
    for (const unit of units) {
      const hex = unit.bytes.map((byte) => toHex([byte])).join(" ");
      const error = errorOf(unit);
      if (error === "break") this.#box(unit.fromNs, unit.toNs, top, error);
      else this.#box(unit.fromNs, unit.toNs, top, error ? `${hex} ${error}` : hex, !!error);
    }
    for (const hold of holds) this.#band(hold, top, "muted", "held");
    this.#level(signal.levelAt, top, "text");
  }

  #driver({ drives, enable }: DriverRow, top: number): void {
    for (const drive of drives) {
      const { sent, labels } = drive;
      const { dataAt, endOf } = sent.layout;
      this.#marks(drive, top, false);
      if (sent.isBreak)
        this.#box(sent.startNs, sent.endNs, top, `break, ${formatExactSpan(sent.endNs - sent.startNs)}`);
      for (const { fromNs, toNs } of overlapping(enable.off, sent.startNs, sent.endNs)) {
        const lost = { fromNs: Math.max(fromNs, sent.startNs), toNs: Math.min(toNs, sent.endNs) };
        this.#band(lost, top, MARKS.loss.colour, "driver off");
      }
      for (const [index, end] of endOf.entries()) {
        const from = sent.framing.kind === "sdlc" ? dataAt[8 * index] : endOf[index - 1];
        const toNs = Math.min(sent.endNs, sent.timeOfBit(end));
        this.#box(sent.timeOfBit(from ?? 0), toNs, top, toHex(sent.bytes.subarray(index, index + 1)));
      }
      for (const { at, left, right } of this.#bitsInSight(drive)) {
        const label = labels[at] ?? "";
        if (right - left >= LABEL_FITS_FROM)
          this.text(/\d/.test(label) ? "text" : "accent", label, (left + right) / 2, top + Y.labels);
      }
    }
    const breaks = union(
      drives.flatMap(({ sent }) => (sent.isBreak ? { fromNs: sent.startNs, toNs: sent.endNs } : [])),
    );
    const levelAt = (t: Ns) => {
      if (includes(breaks, t)) return 0;
      const sent = drives.find(({ sent: { startNs, endNs } }) => startNs <= t && t < endNs)?.sent;
      return sent?.levels[Math.floor(sent.bitAt(t))];
    };
    this.#level(levelAt, top, "accent");
    this.#enableLine(enable.on, top);
  }

  #enableLine(on: readonly Window[], top: number): void {
    const [pen, y] = [this.pen, top + Y.enable];
    const pixelOf = (t: Ns) => Math.floor(xOf(this.scene, t)) + 0.5;
    const line = new Path2D();
    line.moveTo(LABEL_WIDTH, y + Y.enableHeight);
    for (const window of on) {
      const [left, right] = [pixelOf(window.fromNs), pixelOf(window.toNs)];
      this.#band(window, top, "accent", "driver on");
      line.lineTo(left, y + Y.enableHeight);
      line.lineTo(left, y);
      line.lineTo(right, y);
      line.lineTo(right, y + Y.enableHeight);
    }
    line.lineTo(this.scene.width, y + Y.enableHeight);
    Object.assign(pen, { strokeStyle: this.palette.accent, lineWidth: 1 }).stroke(line);
  }

  #visiblePart(fromNs: Ns, toNs: Ns): [left: number, right: number] {
    return [Math.max(LABEL_WIDTH, xOf(this.scene, fromNs)), Math.min(this.scene.width, xOf(this.scene, toNs))];
  }

  /** A tint along the foot of a row, with its text if that fits. */
  #band({ fromNs, toNs }: Window, top: number, colour: keyof Palette, text: string): void {
    const [left, right] = this.#visiblePart(fromNs, toNs);
    if (right <= left) return;
    this.fill(colour, left, top + Y.enable, right - left, Y.enableHeight, 0.2);
    if (this.pen.measureText(text).width >= right - left) return;
    this.text("text", text, (left + right) / 2, top + Y.enable + Y.enableHeight / 2 + 1);
  }

  *#bitsInSight({ sent }: Drive, delayNs = 0) {
    const { spanNs } = this.scene.window;
    const toNs = this.scene.window.toNs - delayNs;
    const xOfBit = (at: number) => xOf(this.scene, sent.timeOfBit(at) + delayNs);
    const end = Math.min(sent.bitsOut, Math.ceil(sent.bitAt(toNs)));
    for (let at = Math.max(0, Math.floor(sent.bitAt(toNs - spanNs))); at < end; at++) {
      yield { at, left: xOfBit(at), right: xOfBit(at + 1) };
    }
  }

  /** A band on each flipped or collided bit. The wire's row has room for its glyph too. */
  #marks(drive: Drive, top: number, withGlyph: boolean, delayNs = 0): void {
    for (const { at, left, right } of this.#bitsInSight(drive, delayNs)) {
      const mark = drive.collided.has(at) ? MARKS.collision : drive.sent.flips?.has(at) && MARKS.damage;
      if (!mark) continue;
      this.fill(mark.colour, left, top + Y.high - 3, right - left, Y.marksEnd - Y.high + 3, withGlyph ? 0.2 : 0.3);
      const fits = mark === MARKS.damage || right - left >= LABEL_FITS_FROM;
      if (withGlyph && fits) this.text(mark.colour, mark.glyph, (left + right) / 2, top + Y.labels);
    }
  }

  #box(fromNs: Ns, toNs: Ns, top: number, text: string, isBad = false): void {
    const [left, right] = this.#visiblePart(fromNs, toNs);
    if (right <= left) return;
    this.fill(isBad ? "bad" : "chosen", left + 0.5, top + Y.bytes, right - left - 1, Y.bytesHeight);
    if (right - left < BYTE_FITS_FROM) return;
    const room = Math.floor(((right - left) * text.length) / this.pen.measureText(text).width);
    const shown = room >= text.length ? text : `${text.slice(0, Math.max(2, room - 3))}${room > 4 ? "…" : ""}`;
    this.text(isBad ? "on-accent" : "text", shown, (left + right) / 2, top + Y.bytes + Y.bytesHeight / 2 + 1);
  }

  /** Sampled at each pixel. Where nothing drives, a faint line runs between the levels. */
  #level(levelAt: (t: Ns) => number | undefined, top: number, colour: keyof Palette): void {
    const [driven, idle] = [new Path2D(), new Path2D()];
    const middle = top + (Y.high + Y.low) / 2;
    let before = middle;
    for (let x = LABEL_WIDTH; x < this.scene.width; x++) {
      const level = levelAt(timeAt(this.scene, x + 0.5));
      const y = level === undefined ? middle : top + (level ? Y.high : Y.low);
      if (y !== before && x > LABEL_WIDTH) driven.rect(x, Math.min(y, before) - 0.5, 1, Math.abs(y - before) + 1);
      (level === undefined ? idle : driven).rect(x, y - 0.5, 1, level === undefined ? 1 : 1.5);
      before = y;
    }
    this.pen.fillStyle = this.palette.rule;
    this.pen.fill(idle);
    this.pen.fillStyle = this.palette[colour];
    this.pen.fill(driven);
  }
}
