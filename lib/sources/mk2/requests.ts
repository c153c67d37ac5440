// All that polling asks. None of it changes the unit.
// A reply does not say which variables it holds, so each set has a letter of its own. A late reply then still reads
// rightly, and a recording can be decoded without the requests.
import { command, letterOf, LIMITS, MEASUREMENTS } from "./frames.ts";

export interface Request {
  bytes: Uint8Array;
  isReply(frame: Uint8Array): boolean;
}

export const [DESCRIBED, READ, STATE, NOT_SUPPORTED, NOT_UNDERSTOOD] = [0x8e, 0x85, 0x94, 0x90, 0x80];
export const DC = 0x0c;
export const SOC = 13;
/** Converted, AC input and AC output power. */
export const POWERS = [14, 15, 16];
/** Variables are described in order from 0, all of them, so that a reply's place tells which it is. */
export const VARIABLES = 17;

function lettered(letter: string, code: number | undefined, ...data: number[]): Request {
  return {
    bytes: command(letter, ...data),
    isReply: (frame) =>
      letterOf(frame) === letter && (!code || [code, NOT_SUPPORTED, NOT_UNDERSTOOD].includes(frame[3])),
  };
}

/** The phase, from 1, that a measurement frame is of; 0 for DC, and undefined for neither. */
export function phaseOf(frame: Uint8Array): number | undefined {
  const marker = frame[6];
  return marker === DC ? 0 : marker >= 8 && marker <= 11 ? 1 : marker >= 5 && marker <= 7 ? 9 - marker : undefined;
}

export const selectUnit: Request = lettered("A", undefined, 1, 0);
export const describe = (variable: number): Request => lettered("W", DESCRIBED, 0x36, variable, 0);
export const leds: Request = lettered("L", undefined);
export const soc: Request = lettered("W", READ, 0x30, SOC, 0);
export const powers: Request = lettered("X", READ, 0x30, ...POWERS);
/** Any other first argument would force a charge stage. */
export const state: Request = lettered("W", STATE, 0x0e, 0, 0);
export const limits: Request = { bytes: command("F", 5), isReply: (frame) => frame[1] === LIMITS };
/** 0 is DC. */
export const phase = (number: number): Request => ({
  bytes: command("F", number),
  isReply: (frame) => frame[1] === MEASUREMENTS && phaseOf(frame) === number,
});
