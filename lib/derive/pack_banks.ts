// Each BMS reads its own pack, so packs never repeat each other, however alike they read. The question is only which
// of them are wired together.
import { type Survey, voltageGap } from "./survey.ts";

/** Packs this close are of one nominal voltage. One that has switched itself off may be this far from its bank. */
export const SAME_NOMINAL = 0.2;
/** The charge that a BMS counts drifts, but seldom by more than this. */
export const DRIFT = 20;

/** Packs that are taken to be wired together, or one BMS that speaks for a whole bank. */
export interface PackBank {
  name?: string;
  /** By id. The first stands for the bank. */
  packs: string[];
  isWhole: boolean;
  /** Of one pack. Undefined until any has been heard. */
  volts?: number;
  /** How many are in series. Undefined while nothing has told. */
  series?: number;
}

/** Those that a BMS speaks for as a whole come first. */
export function packBanks(survey: Survey): PackBank[] {
  const { config, originOf } = survey.known;
  const withBms = (bms: string) => survey.ofKind("battery").filter((id) => originOf(id).bms === bms);
  // `battery` may count some packs and leave others out, which are then of another bank.
  const sets = Map.groupBy(withBms("pack"), (id) => `${originOf(id).bank ?? ""} ${config.battery?.includes(id)}`)
    .values();
  const bankOf = (packs: string[], isWhole: boolean): PackBank => {
    const name = originOf(packs[0]).bank;
    const series = Object.entries(config.series ?? {}).find(([key]) => key === name || packs.includes(key))?.[1];
    const heard = packs.flatMap((id) => survey.last(id, "voltage") || []).sort((a, b) => a - b);
    return { name, packs, isWhole, volts: heard[heard.length >> 1], series: isWhole ? 1 : series };
  };
  return [
    ...withBms("bank").map((id) => bankOf([id], true)),
    ...sets.flatMap((set) => originOf(set[0]).bank ? [set] : byVoltage(set, survey)).map((set) => bankOf(set, false)),
  ];
}

function byVoltage(packs: string[], survey: Survey): string[][] {
  const volts = (id: string) => survey.last(id, "voltage");
  const sets: string[][] = [];
  for (const id of packs.filter(volts)) {
    const near = sets.find(([first]) => voltageGap(volts(first), volts(id))! <= SAME_NOMINAL);
    if (near) near.push(id);
    else sets.push([id]);
  }
  const unheard = packs.filter((id) => !volts(id));
  if (!sets.length) return [unheard];
  // They may be of the main bank, whose charge is then not known.
  const main = survey.known.memory.main?.device;
  (sets.find((set) => set.includes(main!)) ?? sets.toSorted((a, b) => b.length - a.length)[0]).push(...unheard);
  return sets.map((set) => set.sort());
}

/** The watts of those of a bank's packs that are live. */
export function heardWatts({ packs }: PackBank, survey: Survey): number {
  return packs.reduce((sum, id) => sum + (survey.read(id, "power") ?? 0), 0);
}

/** Whether its BMS has cut it off in either direction, so that it need not follow its bank. */
export function isCutOff(pack: string, { state }: Survey): boolean {
  return ["may_charge", "may_discharge"].some((quantity) => state.metrics[`${pack}.${quantity}`]?.value === "no");
}

/** How many of a bank's packs it takes to make `volts`. Undefined if no whole number does. */
export function multipleOf({ volts: ofPack }: PackBank, volts: number | undefined): number | undefined {
  const times = Math.round(volts! / ofPack!);
  return (voltageGap(volts, times * ofPack!) ?? 1) <= SAME_NOMINAL / Math.min(times, 2) ? times : undefined;
}
