import { CATEGORIES, CONVERSIONS, type Preset, PRESETS, type UnitChoices, unitsFor } from "../model/units.ts";
import { InputError, quoted } from "../util/errors.ts";
import { labelOf } from "../util/words.ts";
import * as field from "./fields.ts";

const SPELLINGS: Record<string, string> = {
  c: "°C",
  celsius: "°C",
  f: "°F",
  fahrenheit: "°F",
  kt: "kn",
  kts: "kn",
  knots: "kn",
  kph: "km/h",
  m3: "m³",
  feet: "ft",
};

function unitAmong(units: string[]): field.Field<string> {
  const otherSpellings = Object.keys(SPELLINGS).filter((spelling) => units.includes(SPELLINGS[spelling]));
  return field.scalar(`one of: ${units.join(", ")}`, (text) => {
    const found = field.findChoice(
      Object.hasOwn(SPELLINGS, text.toLowerCase()) ? SPELLINGS[text.toLowerCase()] : text,
      units,
    );
    if (!found) throw new InputError(`${quoted(text)} is not a unit for this. Use one of: ${units.join(", ")}.`);
    return found;
  }, {
    choices: units,
    pattern: otherSpellings.length ? new RegExp(`^(${otherSpellings.join("|")})$`, "i") : undefined,
  });
}

const PATTERN = /^[a-z0-9_.*]{1,130}$/;

function checkPattern(pattern: string): string {
  if (!PATTERN.test(pattern)) {
    throw new InputError(`${quoted(pattern)} is not a metric or a pattern such as "*.temperature".`);
  }
  return pattern;
}

export const patternField: field.Field<string> = field.scalar("a metric, or a pattern such as solar.*", checkPattern, {
  pattern: PATTERN,
  digits: true,
});

const preset = field.choice("preset", Object.keys(PRESETS) as Preset[]);
const choices = field.lazy(() =>
  field.group({
    preset: field.optional(preset, "Preset", "A set of units to start from."),
    ...Object.fromEntries(
      Object.entries(CATEGORIES).map((
        [name, stored],
      ) => [
        name,
        field.optional(unitAmong(unitsFor(stored)), labelOf(name), `The unit of ${name}, in place of the preset's.`),
      ]),
    ),
    metrics: field.optional(
      field.named(checkPattern, unitAmong(Object.keys(CONVERSIONS).flatMap(unitsFor)), 100),
      "By metric",
      "Units for single metrics, or for patterns such as engine.*. They outrank the others.",
    ),
  })
);
export const unitsField: field.Field<UnitChoices> = field.groupOr<UnitChoices>(
  choices,
  preset.transform((preset) => ({ preset })),
);
