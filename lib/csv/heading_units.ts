// Finds the unit in a column's heading, and tells it from a phase, a number or a word that only looks like one.
import { standardUnit } from "../model/quantities.ts";
import { toName } from "../model/reading.ts";
import { baseUnit, spelledAsUsual } from "../model/unit_scales.ts";
import { tidyUnit } from "./units.ts";

export interface ReadHeading {
  /** Without the unit. */
  words: string;
  unit?: string;
  /** The unit is in brackets, or is part of the name. Such a column is stored in it, unless its metric has another. */
  keepsUnit?: boolean;
}

/** These are nothing but units wherever they stand. */
const UNMISTAKABLE =
  /(?<![\p{L}\d_.])([kM]?Wh|KWH|kwh|KWh|[kMm]W|KW|k?VA|m?Ah|m[VA]|kV|Hz|[°º] ?[CF]|[℃℉]|hPa|mbar|km\/h|m\/s|mph|%)(?![\p{L}\d_/²])/u;
const LAST_LETTER = /(?<![Pp]hase)[\s/]+([VWA])$/;
const IN_NAME = /^\S+_(kwh|wh|kw)$/i;
const PHASE = /^(?:phase\s*)?([A-C]|L[1-3])$/i;
const LETTER_AT_END = /[A-C](?=[)\]]?$)/;
const ABOUT_CURRENT = /current|amp/i;

/** `Power (kW)` and `power [kW]` give the name and the unit. */
export function splitLabel(label: string): [name: string, unit?: string] {
  const [, name, unit] = /^(.*\S)\s*[([]([^()[\]]*)[)\]]$/s.exec(label.slice(0, 500)) ?? [];
  return name ? [name, unit.trim() || undefined] : [label];
}

/** `others` are the file's other headings: an A beside a B is a phase. */
export function readHeading(label: string, others: string[] = []): ReadHeading {
  const [name, spelt] = splitLabel(label);
  const bracket = tidyUnit(spelt);
  const besideB = LETTER_AT_END.test(label) && others.includes(label.replace(LETTER_AT_END, "B"));
  const inner = bareUnit(name, besideB && !bracket);
  if (!bracket) return inner;
  const phase = PHASE.exec(bracket)?.[1];
  const isPhase = phase && (inner.unit || !baseUnit(bracket) || besideB);
  if (isPhase) return { ...inner, words: `phase ${phase} ${inner.words}` };
  const implied = standardUnit(toName(name));
  const isWord = /^[a-z]{3,}( [a-z]+)*$/i.test(bracket) && implied && baseUnit(bracket) !== baseUnit(implied) &&
    (!baseUnit(bracket) || bracket === "min");
  if (isWord || /^\d+$/.test(bracket) || (inner.unit && !baseUnit(bracket) && !inner.keepsUnit)) {
    return { ...inner, words: isWord ? `${bracket} ${inner.words}` : `${inner.words} ${bracket}` };
  }
  return { words: name, unit: bracket, keepsUnit: true };
}

function bareUnit(text: string, endsInPhase: boolean): ReadHeading {
  const inName = IN_NAME.exec(text)?.[1];
  if (inName) return { words: text, unit: spelledAsUsual(inName), keepsUnit: true };
  const letter = endsInPhase ? null : LAST_LETTER.exec(text);
  const found = UNMISTAKABLE.exec(text) ?? (letter?.[1] === "A" && !ABOUT_CURRENT.test(text) ? null : letter);
  if (!found) return { words: text };
  const before = text.slice(0, found.index).replace(/(\s+in)?[\s/,([-]*$/i, "");
  const words = `${before} ${text.slice(found.index + found[0].length)}`.trim();
  const unit = spelledAsUsual(found[1].replace(" ", ""));
  return { words: toName(words) ? words : QUANTITY_BY_UNIT.get(baseUnit(unit)!) ?? text, unit };
}

/** For a heading that is only a unit. */
const QUANTITY_BY_UNIT = new Map([["kWh", "energy"], ["W", "power"], ["°C", "temperature"], ["Hz", "frequency"], [
  "%",
  "percent",
]]);
