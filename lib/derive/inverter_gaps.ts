// Works out the powers that an all-in-one inverter does not tell. They are published as derived metrics of it.
import { ESTIMATED_INPUT } from "../model/inverter.ts";
import { roundTo } from "../util/decimal.ts";
import { hasSpoken, isAllInOne, isOnAcInput } from "./all_in_one.ts";
import type { Survey } from "./survey.ts";

const STRINGS = Array.from({ length: 12 }, (_, i) => `array_${i + 1}_power`);

/** Adds them to the survey, and gives their watts by metric. `isTaken` says which the config derives itself. */
export function fillInverterGaps(survey: Survey, isTaken: (metric: string) => boolean): Map<string, number | null> {
  const filled = new Map<string, number | null>();
  for (const id of survey.ofKind("inverter")) {
    if (survey.known.originOf(id).gateway || !hasSpoken(id, survey)) continue;
    const { quantities } = survey.devices.get(id)!;
    const isTold = (quantity: string) =>
      isTaken(`${id}.${quantity}`) || (survey.has(id, quantity) && !quantities[quantity]?.derived);
    const fill = (quantity: string, watts: number) => {
      const value = Number.isNaN(watts) ? null : roundTo(watts, 1);
      filled.set(`${id}.${quantity}`, value);
      survey.assume(`${id}.${quantity}`, value);
    };
    const watts = (quantity: string) => survey.has(id, quantity) ? survey.watts(id, quantity) ?? NaN : 0;

    const strings = STRINGS.filter((quantity) => survey.measures(id, quantity));
    if (!isTold("array_power") && STRINGS.some(isTold)) {
      fill("array_power", strings.length ? strings.reduce((sum, quantity) => sum + watts(quantity), 0) : NaN);
    }
    if (!isTold("power") && isTold("voltage") && isTold("current") && survey.has(id, "array_power")) {
      fill("power", (survey.read(id, "voltage") ?? NaN) * (survey.read(id, "current") ?? NaN));
    }
    const needsEstimate = isAllInOne(id, survey) && !survey.measures(id, "ac_in_power") &&
      survey.has(id, "ac_in_voltage") && survey.has(id, "ac_out_power");
    if (!needsEstimate || isTaken(`${id}.${ESTIMATED_INPUT}`)) continue;
    const fromPort = survey.known.config.generator_port === "load" ? 0 : survey.watts(id, "generator_power") ?? 0;
    const lacking = watts("ac_out_power") + watts("power") - watts("array_power") - Math.max(0, fromPort);
    const isHeard = typeof survey.read(id, "ac_in_voltage") === "number";
    fill(ESTIMATED_INPUT, !isHeard ? NaN : isOnAcInput(id, survey) ? Math.max(0, lacking) : 0);
  }
  return filled;
}
