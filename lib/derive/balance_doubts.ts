// What the owner is told when an inverter's figures do not add up.
import type { Doubt } from "../model/site_model.ts";
import { tidy } from "../util/decimal.ts";
import { inline, type Survey } from "./survey.ts";

/** What some quantities would have to be multiplied by. */
export interface Correction<Quantity extends string = string> {
  quantities: Quantity[];
  factor: number;
}

const FAULTS = new Map([[-1, "the wrong sign"], [10, "a tenth of the true size"], [0.1, "ten times the true size"]]);
const TOTAL_OF: Record<string, string> = {
  array_power: "production",
  ac_in_power: "ac_in_power",
  generator_power: "ac_in_power",
  ac_out_power: "consumption",
  power: "battery_power",
  current: "battery_power",
};

function faultOf({ quantities, factor }: Correction): string {
  const names = quantities.map((name) => name === "power" || name === "current" ? `battery ${name}` : name);
  return `its ${names.join(" and ")} ${names.length > 1 ? "have" : "has"} ${FAULTS.get(factor)}`;
}

/** A source that takes no line of factors gets the correction in words. */
function doubtOf(id: string, why: string, corrections: Correction[], survey: Survey): Doubt {
  const { factors, powerFromCurrent } = survey.known.originOf(id);
  const lineOf = ({ quantities: wrong, factor }: Correction) => {
    const quantities = wrong.map((name) => name === "power" && powerFromCurrent ? "current" : name);
    const all = {
      ...factors,
      ...Object.fromEntries(quantities.map((name) => [name, (factors?.[name] ?? 1) * factor])),
    };
    const registers = Object.entries(all).map(([name, factor]) => [name, { factor: tidy(factor) }]);
    return `registers: ${inline(Object.fromEntries(registers))}`;
  };
  const inWords = corrections.map(({ quantities, factor }) => `${quantities.join(" and ")} by ${factor}`);
  const port = corrections.some(({ quantities }) => quantities[0] === "generator_power") &&
    !survey.known.config.generator_port;
  return {
    totals: [
      ...new Set([...corrections.flatMap(({ quantities }) => quantities.map((name) => TOTAL_OF[name])), "consumption"]),
    ],
    message:
      `The figures of ${id} do not add up: ${why}. It seems that ${corrections.map(faultOf).join(", or that ")}. ` +
      `Compare with its own display${factors ? "" : `, and multiply ${inWords.join(", or ")} where it is read`}.`,
    fixes: [
      ...port
        ? [{ when: "If its generator port feeds a load", config: survey.lineFor({ generator_port: "load" }) }]
        : [],
      ...factors ? corrections.map((one) => ({ when: `If ${faultOf(one)}, in its source`, config: lineOf(one) })) : [],
    ],
  };
}

export function doubtBalance(id: string, corrections: Correction[], survey: Survey): Doubt {
  const doubt = doubtOf(id, "what goes into it is not what comes out", corrections, survey);
  // A generator that it does not measure looks just like a battery that flows the other way.
  const mayBeGenerator = corrections.some(({ quantities, factor }) => quantities[0] === "power" && factor < 0) &&
    !survey.measures(id, "generator_power") && !survey.known.config.unmeasured;
  return mayBeGenerator ? { ...doubt, fixes: [...doubt.fixes, unmeasuredFix(survey)] } : doubt;
}

/** `factor` would make the current agree with the power. */
export function doubtCurrent(id: string, factor: number, survey: Survey): Doubt {
  const corrections = [{ quantities: ["current"], factor }, { quantities: ["power"], factor: 1 / factor }];
  return doubtOf(id, "its power is not its voltage times its current", corrections, survey);
}

export function doubtFickleSign(id: string): Doubt {
  return {
    totals: ["battery_power", "consumption"],
    message: `The figures of ${id} do not add up: its battery power has the wrong sign at times, and is right at ` +
      "others. No factor corrects that. A shunt or a BMS that Skerry reads is counted in its place.",
    fixes: [],
  };
}

export function doubtGain(id: string, survey: Survey): Doubt {
  return {
    totals: ["production", "ac_in_power", "consumption"],
    message: `The figures of ${id} do not add up: more comes out of it than goes in, and no one sign or scale ` +
      "explains it. Compare them with its own display.",
    fixes: [unmeasuredFix(survey)],
  };
}

function unmeasuredFix(survey: Survey): Doubt["fixes"][number] {
  return { when: "If a generator or another source has no meter", config: survey.lineFor({ unmeasured: true }) };
}
