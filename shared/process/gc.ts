import { setFlagsFromString } from "node:v8";

/**
 * V8 takes the short-lived objects of an XState transition for long-lived ones and puts them in its
 * old generation, which costs time and lets a long run's memory swell. This holds for the whole
 * process, so the command line asks for it and the library does not.
 */
export function disablePretenuring(): void {
  setFlagsFromString("--no-allocation-site-pretenuring");
}
