// XDR: groups of type, value, unit and name. The names are free text, so the config may say what each one is.
import type { DeviceKind } from "../../model/device.ts";
import { toName } from "../../model/reading.ts";
import { fromFahrenheit, fromKelvin, type Maybe, type Measure, scaled } from "../marine/measures.ts";
import type { Observation } from "../marine/message.ts";
import { numberIn } from "./sentence.ts";

const KINDS: Record<string, DeviceKind> = {
  battery: "battery",
  tank: "tank",
  temperature: "sensor",
  solar: "charger",
  charger: "charger",
  alternator: "dc_source",
};

const same: Measure = (value) => value;
// Bar and pascal get confused, and no air has a pressure that could be either.
const hectopascals: Measure = (value) => scaled(value! < 2 ? 1000 : value! > 2000 ? 0.01 : 1, 1)(value);

/** By type and unit: the quantity, the type of part that has it unless the name says otherwise, and how to read it. */
const MEANINGS: [typeAndUnit: RegExp, quantity: string, part: string, Measure][] = [
  [/^[UV],V$|^U,$/, "voltage", "battery", same],
  [/^I,A?$/, "current", "battery", same],
  [/^C,C?$/, "temperature", "temperature", same],
  [/^C,K$/, "temperature", "temperature", fromKelvin],
  [/^C,F$/, "temperature", "temperature", fromFahrenheit],
  [/^[VE],P$/, "level", "tank", same],
  [/^[VE],M$/, "volume", "tank", scaled(1000, 1)],
  [/^[VE],L$/, "volume", "tank", same],
  [/^T,R$/, "engine_speed", "engine", same],
  [/^H,P$/, "humidity", "vessel", same],
];

const BY_NAME: [typeAndName: RegExp, target: string, Measure?][] = [
  [/^C,(env_)?(air|outair|outside|tempair)/, "vessel.air_temperature"],
  [/^C,(env_)?(water|sea|wthi)/, "vessel.water_temperature"],
  [/^P,(env_)?(baro|atmos)/, "vessel.pressure", hectopascals],
  [/^A,(heel|roll)/, "vessel.heel"],
  [/^A,(pitch|ptch|trim)/, "vessel.pitch"],
  [/^A,rudder/, "vessel.rudder"],
];

const FLUIDS = [[/fuel|diesel/, "fuel"], [/black/, "black_water"], [/waste|gr[ae]y/, "waste_water"], [
  /water/,
  "fresh_water",
]] as const;

/** `name` is undefined where the sender has left out that field, and not only left it empty. */
interface Group {
  type: string;
  value: Maybe;
  unit: string;
  name?: string;
}

function beginsGroup(fields: string[], at: number): boolean {
  const [type, text, unit] = fields.slice(at, at + 3);
  return unit !== undefined && /^[A-Z]$/.test(type) && (!text || numberIn(text) !== null) && unit.length <= 1;
}

/** Home-made senders add stray fields and leave out names, so a group is wherever one begins. */
function groupsOf(fields: string[]): Group[] {
  const groups: Group[] = [];
  for (let i = 0; i < fields.length; i++) {
    if (!beginsGroup(fields, i)) continue;
    const [type, text, unit, label] = fields.slice(i, i + 4);
    // A name of one letter is followed by a type or by nothing, and never by a value or a unit.
    const isNamed = label !== undefined && !(beginsGroup(fields, i + 3) && (fields[i + 4] || fields[i + 5]));
    groups.push({ type, value: numberIn(text), unit: unit.toUpperCase(), name: isNamed ? toName(label) : undefined });
    i += isNamed ? 3 : 2;
  }
  return groups;
}

/** The groups that share a name: one that has it, those without one before it, and any that end the sentence. */
function runsOf(groups: Group[]): Group[][] {
  const lastNamed = groups.findLastIndex(({ name }) => name !== undefined);
  const runs: Group[][] = [[]];
  groups.forEach((group, i) => {
    runs.at(-1)!.push(group);
    if (group.name !== undefined && i < lastNamed) runs.push([]);
  });
  return runs;
}

/** Of two voltages under one name, only the one that stands with the name is known to be its own. */
function readRun(run: Group[], transducers: Map<string, string>): ReturnType<typeof interpret>[] {
  const name = run.find(({ name }) => name !== undefined)?.name ?? "";
  const isBattery = run.some(({ type }) => type === "U" || type === "I");
  const hasTwin = (group: Group) =>
    run.some((other) => other !== group && other.type === group.type && other.unit === group.unit);
  return run.filter((group) => group.name !== undefined || !hasTwin(group))
    .map((group) => interpret({ ...group, name }, isBattery, transducers));
}

/** `transducers` is by `toName` of each name. */
export function readXdr(fields: string[], transducers: Map<string, string>): Observation[] {
  const parts = new Map<string, Observation>();
  for (const found of runsOf(groupsOf(fields)).flatMap((run) => readRun(run, transducers))) {
    if (!found) continue;
    const [name, quantity, value] = found;
    const part = name === "vessel" ? undefined : { name, kind: KINDS[name.split("_")[0]] ?? "other" };
    const { values } = parts.getOrInsert(name, { part, values: {} });
    values[quantity] = value;
    const fluid = part?.kind === "tank" && FLUIDS.find(([words]) => words.test(name))?.[1];
    if (fluid) values.fluid = fluid;
  }
  return [...parts.values()];
}

function interpret(
  { type, value, unit, name }: Required<Group>,
  isBattery: boolean,
  transducers: Map<string, string>,
): [part: string, quantity: string, Maybe] | undefined {
  const [, usual, usualPart, measure = same] = MEANINGS.find(([form]) => form.test(`${type},${unit}`)) ?? [];
  const [, named, namedMeasure] = BY_NAME.find(([form]) => form.test(`${type},${name}`)) ?? [];
  const [part, chosen] = (transducers.get(name) ?? named)?.split(".") ?? [];
  const quantity = chosen ?? (unit === "P" && /(^|_)soc/.test(name) ? "soc" : usual);
  // A name says what is measured, and not in which unit.
  const isInOtherUnit = type === "C" ? !usual : type === "A" && !/^D?$/.test(unit);
  if (!quantity || isInOtherUnit) return undefined;
  const reading = (quantity === "pressure" ? hectopascals : namedMeasure ?? measure)(value);
  if (part || usualPart === "vessel") return [part ?? "vessel", quantity, reading];
  const partType = quantity === "soc" || (quantity === "temperature" && (isBattery || /^bat/.test(name)))
    ? "battery"
    : usualPart!;
  // BATTERY#0 and Batt0 both give battery_0.
  const instance = name.replace(
    /^(battery|batt?(?![a-z])|tank|engine|temperature|temp(?![a-z])|n(?=\d+$))_?|_?soc$/g,
    "",
  );
  return [`${partType}_${instance || 0}`, quantity, reading];
}
