import { CATEGORIES, CONVERSIONS, type Preset, PRESETS, type UnitChoices, unitsFor } from "../model/units.ts";
import { InputError, quoted } from "../util/errors.ts";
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
  return field.scalar(`one of: ${units.join(", ")}`, (text) => {
    const found = field.findChoice(
      Object.hasOwn(SPELLINGS, text.toLowerCase()) ? SPELLINGS[text.toLowerCase()] : text,
      units,
    );
    if (!found) throw new InputError(`${quoted(text)} is not a unit for this. Use one of: ${units.join(", ")}.`);
    return found;
  });
}

function checkPattern(pattern: string): string {
  if (!/^[a-z0-9_.*]{1,130}$/.test(pattern)) {
    throw new InputError(`${quoted(pattern)} is not a metric or a pattern such as "*.temperature".`);
  }
  return pattern;
}

export const patternField: field.Field<string> = field.scalar("a metric, or a pattern such as solar.*", checkPattern);

const preset = field.choice("preset", Object.keys(PRESETS) as Preset[]);
const choices = field.lazy(() =>
  field.group({
    preset: preset.optional(),
    ...Object.fromEntries(
      Object.entries(CATEGORIES).map(([name, stored]) => [name, unitAmong(unitsFor(stored)).optional()]),
    ),
    metrics: field.named(checkPattern, unitAmong(Object.keys(CONVERSIONS).flatMap(unitsFor)), 100).optional(),
  })
);
export const unitsField: field.Field<UnitChoices> = field.oneOf<UnitChoices>((input) =>
  typeof input === "object" && input ? choices : preset.transform((preset) => ({ preset }))
);
