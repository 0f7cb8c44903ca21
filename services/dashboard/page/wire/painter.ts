import type { Palette } from "../common/theme.tsx";
import type { Scene } from "./scene.ts";

export abstract class Painter {
  protected readonly pen: CanvasRenderingContext2D;
  protected readonly scene: Scene;
  protected readonly palette: Palette;

  constructor(pen: CanvasRenderingContext2D, scene: Scene, palette: Palette) {
    this.pen = pen;
    this.scene = scene;
    this.palette = palette;
  }

  protected fill(colour: keyof Palette, x: number, y: number, width: number, height: number, opacity = 1): void {
    Object.assign(this.pen, { fillStyle: this.palette[colour], globalAlpha: opacity }).fillRect(x, y, width, height);
    this.pen.globalAlpha = 1;
  }

  protected text(colour: keyof Palette, text: string, x: number, y: number): void {
    this.pen.fillStyle = this.palette[colour];
    this.pen.fillText(text, x, y);
  }
}
