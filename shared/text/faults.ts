/** A fault in force, as `status` and the page word it. */
import type { JsonObject } from "../kernel/json.ts";
import { counted } from "./counted.ts";

/** Its node or sender, or else its medium. */
export const targetOfFault = ({ node, from, medium }: JsonObject) => String(node ?? from ?? medium ?? "the network");

export const framesLeftText = (frames: number) => `${counted(frames, "frame")} left`;
