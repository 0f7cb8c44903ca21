/** Draws the timeline. For speed, a frame that ends on a pixel that is already drawn is skipped. */
import { MINUTE, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import type { FrameEvent } from "../../../../shared/kernel/trace.ts";
import { type Mark, markOf } from "../../../../shared/report/marks.ts";
import type { Entry } from "../../../../shared/report/model.ts";
import { describeFault, formatTime } from "../common/format.ts";
import type { Palette } from "../common/theme.tsx";
import { Painter } from "./painter.ts";
import { MARKS, startOf } from "./past.ts";
import { AXIS_HEIGHT, inSight, LABEL_WIDTH, MARK_RADIUS, type Scene, topOf, xOf } from "./scene.ts";
import { WaveformPainter } from "./waveform-paint.ts";

const TICK_SPACING = 120;
const TEXT_FITS_FROM = 44;
const GRAVEST_FIRST: readonly Mark[] = [
  "violation",
  "fault",
  "collision",
  "damage",
  "retry",
  "loss",
  "injection",
  "delay",
];

function tickStep(roughNs: Ns): Ns {
  const sixties = [1, 2, 5, 10, 15, 30].flatMap((step) => [step * SECOND, step * MINUTE]).sort((a, b) => a - b);
  const unit = roughNs < SECOND ? 1 : 60 * MINUTE;
  const power = unit * 10 ** Math.max(0, Math.floor(Math.log10(roughNs / unit)));
  const steps = [...(roughNs < SECOND ? [] : sixties), ...[1, 2, 5].map((step) => step * power)];
  return steps.find((step) => step >= roughNs) ?? 10 * power;
}

class TimelinePainter extends Painter {
  paint(): void {
    const scene = this.scene;
    const { width, height } = scene;
    const entries = inSight(scene).filter((entry) => this.#isVisible(scene.laneOf(entry)));
    Object.assign(this.pen, { font: this.palette.font, textBaseline: "middle" });
    this.pen.clearRect(0, 0, width, height);
    this.#clipped([0, AXIS_HEIGHT, width, height], () => this.#lanes());
    this.#clipped([LABEL_WIDTH, 0, width, height], () => this.#axis());
    this.#clipped([LABEL_WIDTH, AXIS_HEIGHT, width, height], () => {
      this.#bands();
      if (scene.waveform) new WaveformPainter(this.pen, scene, this.palette).paint(scene.waveform);
      else this.#frames(entries);
      this.#marks(entries);
      if (scene.selected && scene.laneOf(scene.selected) >= 0) this.#outline(scene.selected);
    });
    this.#clipped([LABEL_WIDTH, 0, width, height], () => this.#cursors());
  }

  #isVisible(lane: number): boolean {
    const top = topOf(this.scene, lane);
    return lane >= 0 && top + this.scene.laneHeight > AXIS_HEIGHT && top < this.scene.height;
  }

  #clipped(box: [number, number, number, number], draw: () => void): void {
    this.pen.save();
    this.pen.beginPath();
    this.pen.rect(...box);
    this.pen.clip();
    draw();
    this.pen.restore();
  }

  /** In one lane, between two edges. */
  #write(colour: keyof Palette, text: string, left: number, right: number, top: number): void {
    const { laneHeight } = this.scene;
    if (right - left < TEXT_FITS_FROM) return;
    this.#clipped([left, top, right - left - 3, laneHeight], () =>
      this.text(colour, text, left + 5, top + laneHeight / 2 + 1),
    );
  }

  #lanes(): void {
    const { lanes, laneHeight, width, chosenNode } = this.scene;
    for (const [lane, name] of lanes.entries()) {
      if (!this.#isVisible(lane)) continue;
      const top = topOf(this.scene, lane);
      const chosen = lane > 0 && name === chosenNode && !this.scene.waveform;
      if (chosen || lane % 2 === 0) this.fill(chosen ? "chosen" : "stripe", 0, top, width, laneHeight);
      const [first = "", second] = name.split("\n");
      this.#write(lane === 0 && !second ? "muted" : "text", first, 7, LABEL_WIDTH, second ? top - 7 : top);
      if (second) this.#write("muted", second, 7, LABEL_WIDTH, top + 7);
    }
  }

  #axis(): void {
    const { window, width, height, past } = this.scene;
    const stepNs = tickStep((window.spanNs * TICK_SPACING) / (width - LABEL_WIDTH));
    const digits = Math.max(0, 9 - Math.floor(Math.log10(stepNs)));
    const firstNs = Math.max(past.fromNs, Math.floor((window.toNs - window.spanNs) / stepNs) * stepNs);
    for (let t = Math.ceil(firstNs / stepNs) * stepNs; t <= window.toNs; t += stepNs) {
      const x = Math.round(xOf(this.scene, t));
      this.fill("rule", x, 6, 1, height);
      if (x >= LABEL_WIDTH) this.text("muted", formatTime(t, digits), x + 5, AXIS_HEIGHT / 2 + 1);
    }
  }

  #hatch(colour: keyof Palette, [fromNs, toNs]: [Ns, Ns], top: number, height: number): void {
    const [left, right] = [Math.max(LABEL_WIDTH, xOf(this.scene, fromNs)), xOf(this.scene, toNs)];
    if (right <= left) return;
    const pen = this.pen;
    this.#clipped([left, top, right - left, height], () => {
      this.fill(colour, left, top, right - left, height, 0.1);
      pen.beginPath();
      for (let x = left - height; x < right; x += 9) {
        pen.moveTo(x, top + height);
        pen.lineTo(x + height, top);
      }
      Object.assign(pen, { globalAlpha: 0.22, strokeStyle: this.palette[colour] }).stroke();
    });
  }

  /** A fault on a medium lies across every lane. */
  #bands(): void {
    const scene = this.scene;
    const leftOf = (t: Ns) => Math.max(LABEL_WIDTH, xOf(scene, t));
    for (const gap of scene.past.gaps) {
      this.#hatch("muted", [gap.fromNs, gap.toNs], AXIS_HEIGHT, scene.height);
      this.#write("muted", "traffic not kept", leftOf(gap.fromNs), xOf(scene, gap.toNs), topOf(scene, 1));
    }
    // The latest first, so that each label stops where the next begins.
    const labelledFrom = new Map<number, number>();
    for (const { entry, toNs } of scene.survey.faults.toReversed()) {
      const lane = scene.laneOf(entry);
      if (lane < 0) continue;
      const [top, height] = lane === 0 ? [AXIS_HEIGHT, scene.height] : [topOf(scene, lane), scene.laneHeight];
      const endNs = Math.min(toNs, scene.past.toNs);
      const [left, right] = [leftOf(entry.event.t), Math.min(xOf(scene, endNs), labelledFrom.get(lane) ?? Infinity)];
      this.#hatch("warn", [entry.event.t, endNs], top, height);
      if (scene.waveform) continue;
      this.#write("text", describeFault(entry.event), Math.max(left, LABEL_WIDTH + 2 * MARK_RADIUS), right, top);
      if (right > left) labelledFrom.set(lane, left - 2 * MARK_RADIUS);
    }
  }

  #frames(entries: readonly Entry[]): void {
    const scene = this.scene;
    const drawnTo = new Map<number, number>();
    const frames = entries.filter((entry): entry is Entry<FrameEvent> => entry.event.type === "frame");
    const rank = ({ event }: Entry<FrameEvent>) => (markOf(event) ? 2 : scene.minor.has(event.medium) ? 0 : 1);
    for (const layer of [0, 1, 2]) {
      drawnTo.clear();
      for (const frame of frames) {
        if (rank(frame) !== layer) continue;
        const lane = scene.laneOf(frame);
        const left = Math.floor(xOf(scene, frame.event.start));
        const right = Math.max(left + 2, Math.floor(xOf(scene, frame.event.t)) - 1);
        if (drawnTo.get(lane) === right) continue;
        drawnTo.set(lane, right);
        const mark = markOf(frame.event);
        const top = topOf(scene, lane);
        const [down, height] = layer === 0 ? [scene.laneHeight - 3, 2] : [3, scene.laneHeight - 7];
        const colour = mark ? MARKS[mark].colour : layer === 0 ? "muted" : "accent";
        if (frame.event.break && layer > 0) {
          this.#break(colour, left, right, top + down, height);
          this.#write("text", "break", Math.max(left, LABEL_WIDTH), right, top);
          continue;
        }
        this.fill(colour, left, top + down, right - left, height);
        if (layer > 0) this.#write("on-accent", frame.summary ?? "", Math.max(left, LABEL_WIDTH), right, top);
      }
    }
  }

  /** Drawn as the dip that it is on the wire, to tell it from a frame. */
  #break(colour: keyof Palette, left: number, right: number, top: number, height: number): void {
    this.fill(colour, left, top, 1, height);
    this.fill(colour, left, top + height - 2, right - left, 2);
    this.fill(colour, right - 1, top, 1, height);
  }

  /** A mark ends where its event begins, and so hides none of it. Where they crowd, the graver kinds get the room. */
  #marks(entries: readonly Entry[]): void {
    const [scene, pen] = [this.scene, this.pen];
    const drawn: { mark: Mark; x: number }[][] = [];
    const marked = entries.filter(({ event }) => markOf(event));
    Object.assign(pen, { textAlign: "center", strokeStyle: this.palette["on-accent"], lineWidth: 1.5 });
    for (const mark of GRAVEST_FIRST) {
      for (const entry of marked.filter(({ event }) => markOf(event) === mark)) {
        const lane = scene.laneOf(entry);
        const at = xOf(scene, startOf(entry));
        const x = at < LABEL_WIDTH ? at - MARK_RADIUS : Math.max(at - MARK_RADIUS, LABEL_WIDTH + MARK_RADIUS);
        const others = drawn[lane] ?? [];
        if (others.some((other) => Math.abs(other.x - x) < MARK_RADIUS * (other.mark === mark ? 6 : 1.5))) continue;
        drawn[lane] = [...others, { mark, x }];
        const y = topOf(scene, lane) + scene.laneHeight / 2;
        pen.fillStyle = this.palette[MARKS[mark].colour];
        pen.beginPath();
        pen.arc(x, y, MARK_RADIUS, 0, 2 * Math.PI);
        pen.fill();
        pen.stroke();
        this.text("on-accent", MARKS[mark].glyph, x, y + 0.5);
      }
    }
  }

  #cursors(): void {
    const { cursors, height } = this.scene;
    for (const [name, t] of Object.entries(cursors ?? {})) {
      const x = Math.round(xOf(this.scene, t));
      this.fill("retry", x, 0, 1, height);
      this.fill("retry", x - 7, 3, 15, AXIS_HEIGHT - 6);
      this.pen.textAlign = "center";
      this.text("on-accent", name.toUpperCase(), x + 0.5, AXIS_HEIGHT / 2 + 1);
    }
  }

  #outline(entry: Entry): void {
    const scene = this.scene;
    const before = entry.event.type === "frame" ? 2 : 2 * MARK_RADIUS + 2;
    const [left, right] = [xOf(scene, startOf(entry)) - before, xOf(scene, entry.event.t) + 2];
    Object.assign(this.pen, { strokeStyle: this.palette.text, lineWidth: 1.5 });
    this.pen.strokeRect(left, topOf(scene, scene.laneOf(entry)) + 1, right - left, scene.laneHeight - 2);
  }
}

export function paintTimeline(canvas: HTMLCanvasElement, scene: Scene, palette: Palette): void {
  const pen = canvas.getContext("2d");
  if (!pen || scene.width <= LABEL_WIDTH) return;
  const [width, height] = [Math.round(scene.width * devicePixelRatio), Math.round(scene.height * devicePixelRatio)];
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  new TimelinePainter(pen, scene, palette).paint();
}
