import { integer } from "../../../../shared/fields/fields.ts";

/** On the joystick's and the motor's ports, a speed is a direction bit and seven bits of size (ours). */
const REVERSE = 0x80;

export const TOP_SPEED = 0x7f;

export const speedField = integer(-TOP_SPEED, TOP_SPEED);

export const speedToByte = (speed: number) => (speed < 0 ? REVERSE | -speed : speed);

export const byteToSpeed = (byte: number) => (byte & REVERSE ? 0 - (byte & TOP_SPEED) : byte);
