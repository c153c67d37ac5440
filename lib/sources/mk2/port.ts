// All that Skerry can change in a MultiPlus. One frame sets both the switch and the limit.
import { CommandError } from "../../model/command.ts";
import type { Value } from "../../model/reading.ts";
import type { Clock } from "../../util/clock.ts";
import { InputError } from "../../util/errors.ts";
import { checkInTime, codeOf, notSent, type PortForm, readBack, unconfirmed, wordsForm, type Write } from "../port.ts";
import { MULTI_MODES } from "../victron/words.ts";
import { command, letterOf } from "./frames.ts";
import { limits, type Request } from "./requests.ts";
import { limitValues } from "./round.ts";
import { uint16 } from "./scales.ts";

export type Ask = (request: Request) => Promise<Uint8Array | undefined>;

export const FORMS: Record<string, PortForm> = {
  mode: wordsForm(MULTI_MODES),
  current_limit: { min: 0.1, max: 3276.7, step: 0.1 },
  standby: { values: ["off", "on"] },
};

const [STANDBY, OFF, IN_TENTHS] = [2, 4, 0x80];

const lettered = (letter: string, ...data: number[]): Request => ({
  bytes: command(letter, ...data),
  isReply: (frame) => letterOf(frame) === letter,
});

/** Undefined on an MK2, which has jumpers for it. */
export async function readStandby(ask: Ask): Promise<"on" | "off" | undefined> {
  const lines = await ask(lettered("H"));
  return lines && (lines[3] & STANDBY ? "on" : "off");
}

/** Resolves to what the interface then says. */
export async function setStandby(ask: Ask, on: boolean, beforeSending = () => {}): Promise<"on" | "off" | undefined> {
  const lines = await ask(lettered("H"));
  if (!lines) throw notSent("The interface does not answer for standby. Only an MK3 has it");
  beforeSending();
  await ask(lettered("H", lines[3] & ~STANDBY | (on ? STANDBY : 0)));
  return await readStandby(ask);
}

export async function change(ask: Ask, write: Write, clock: Clock): Promise<Value> {
  const { quantity, value } = write;
  const before = await ask(limits);
  const mode = before && limitValues(before).mode;
  if (quantity === "standby") {
    if (value === "off" && mode === "off") {
      throw new CommandError(409, "The unit is off, and without standby could not be switched on from afar.");
    }
    return await setStandby(ask, value === "on", () => checkInTime(write)) ??
      Promise.reject(unconfirmed("The interface did not answer"));
  }
  if (!before) throw notSent("The unit does not answer");
  const [lowest, highest, present] = [7, 9, 11].map((at) => uint16(before, at));
  const limit = quantity === "mode" ? present : Math.round(10 * Number(value));
  if (quantity === "current_limit" && (limit < lowest || limit > highest)) {
    throw new InputError(`The unit takes a limit from ${lowest / 10} to ${highest / 10} A.`);
  }
  if (quantity === "current_limit" && !mode) {
    throw notSent("The unit does not say how it is switched, and a new limit would switch it too");
  }
  // As it was last asked to be, and not as the front switch makes it. Nothing asked, while it works, means on.
  const asked = before[13] & 3 || (mode === "off" ? OFF : 3);
  const state = quantity === "mode" ? codeOf(value, MULTI_MODES) : asked;
  if (quantity === "mode" && state === OFF && await setStandby(ask, true, () => checkInTime(write)) !== "on") {
    throw notSent("Standby could not be set, and without it the unit could not be switched on again from afar");
  }
  checkInTime(write);
  await ask(lettered("S", state, limit & 255, limit >> 8, 1, IN_TENTHS));
  const read = () => ask(limits).then((frame) => frame && limitValues(frame)[quantity]);
  return await readBack(value, read, clock, { within: 4000, every: 300 }) ??
    Promise.reject(unconfirmed("The unit did not say what it now holds"));
}
