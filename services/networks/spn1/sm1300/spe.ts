/** ORTEC's `.Spe` text, the form in which spectra leave the emulator. */
import type { Spectrum } from "../spectrum.ts";

/** Virtual time starts on 22 November 1989, when the report went to press. */
const FIRST_DAY = { year: 1989, month: 11, day: 22 };

const twoDigits = (value: number) => String(value).padStart(2, "0");

function daysIn(month: number, year: number): number {
  if (month === 2) return year % 4 === 0 ? 29 : 28;
  return [4, 6, 9, 11].includes(month) ? 30 : 31;
}

function dateAndTime(seconds: number): string {
  let { year, month, day } = FIRST_DAY;
  day += Math.floor(seconds / 86_400);
  while (day > daysIn(month, year)) {
    day -= daysIn(month, year);
    month = (month % 12) + 1;
    if (month === 1) year++;
  }
  const time = [Math.floor(seconds / 3600) % 24, Math.floor(seconds / 60) % 60, seconds % 60];
  return `${twoDigits(month)}/${twoDigits(day)}/${year} ${time.map(twoDigits).join(":")}`;
}

export function speText({ startSeconds, liveMs, realMs, counts }: Spectrum, title: string): string {
  // Readers refuse a time of zero, so an empty buffer has the least time that the file can hold.
  const seconds = (ms: number) => (Math.max(1, ms) / 1000).toFixed(3);
  const lines = [
    ["$SPEC_ID:", `SPN-1 time-of-flight spectrum ${title}`],
    ["$SPEC_REM:", `Simulated counts; live ${liveMs} ms, real ${realMs} ms`],
    ["$DATE_MEA:", dateAndTime(startSeconds)],
    ["$MEAS_TIM:", `${seconds(liveMs)} ${seconds(realMs)}`],
    ["$DATA:", `0 ${counts.length - 1}`, ...counts],
  ];
  return `${lines.flat().join("\n")}\n`;
}
