// Which flows a site has, which readings measure each, and which readings overlap. It is made at the site, and holds no
// live number, so it seldom changes. The totals, the pages and the outputs all work from it.
import { shortHash } from "../util/hash.ts";
import { type CodedNotice, warningIf } from "./health.ts";
import type { Value } from "./reading.ts";

export const SITE_MODEL_VERSION = 1;
export const MAX_DOUBTS = 100;

export const FLOW_TOTALS = ["production", "ac_in_power", "battery_power", "consumption"] as const;
export type FlowTotal = typeof FLOW_TOTALS[number];

export const FLOW_SORTS = [
  "solar",
  "wind",
  "water",
  "alternator",
  "generator",
  "shore",
  "charger",
  "battery",
  "load",
] as const;
export type FlowSort = typeof FLOW_SORTS[number];

/** A power, or a current `times` a voltage. */
export interface Term {
  metric: string;
  times?: string;
}

/** One way to read a flow: the sum of its terms. */
export interface Meter {
  device: string;
  terms: Term[];
  /** What the terms give below zero is another flow. */
  positive?: boolean;
  /** A term that is live and has no value counts as zero, as a GX's AC solar does at night. */
  sleeps?: boolean;
}

export interface SiteFlow {
  total: FlowTotal;
  sort: FlowSort;
  /** For one that is not all of its device, such as a GX's solar. */
  label?: string;
  /** Each of these reads all of the flow, and one of them is counted. */
  meters: Meter[];
  /** Each of these reads some of it, and is not counted. */
  parts?: (Meter & { sort: FlowSort })[];
  /** The parts add up to it, so they may be shown in its place. */
  split?: boolean;
  /** It has always been zero. A GX reports so on what the site does not have. */
  unused?: boolean;
  /** An AC input that has been seen to carry power out. */
  exports?: boolean;
}

/** Packs that are wired together, and what reads them as a whole. `figuresOfBank` gives its numbers. */
export interface SiteBank {
  /** The config's name for it. */
  name?: string;
  /** Each is read by its own BMS. There are none where a BMS only speaks for the whole bank. */
  packs: string[];
  /** Each reads all of the bank, and outranks the packs. The best is first: a shunt, before a BMS or a gateway. */
  monitors: string[];
  /** How many packs are in series, where that is more than one. */
  series?: number;
}

/** A case that the readings cannot settle. */
export interface Doubt {
  /** The quantities of `site` that may be wrong. */
  totals: string[];
  message: string;
  /** Each is a line of config, and when it is the right one. */
  fixes: { when: string; config: string }[];
}

export interface SiteModel {
  version: typeof SITE_MODEL_VERSION;
  flows: SiteFlow[];
  /** The device whose charge is the site's. If it is a pack, the charge is that of its bank. */
  main?: string;
  /** Only those that a BMS is read in. A site of an earlier release tells of none. */
  banks?: SiteBank[];
  /** Devices that are in no total: by the config, or as chargers between two of the site's batteries. */
  ignored: string[];
  transfers: string[];
  /** Totals that a derived metric stands in for. */
  replaced: string[];
  doubts: Doubt[];
}

/** What the powers below need of a site's state. */
interface Latest {
  metrics: Record<string, { value: Value; unit: string; stale: boolean }>;
}

export interface Power {
  watts: number | null;
  /** Made of a value that is no longer live. */
  old: boolean;
}

export function powerOfMeter({ metrics }: Latest, { device, terms, positive, sleeps }: Meter): Power {
  let [watts, old] = [0, false];
  for (const { metric, times } of terms) {
    const [reading, factor] = [metrics[metric], times ? metrics[times] : { value: 1, stale: false }];
    if (typeof reading?.value === "number" && typeof factor?.value === "number") {
      watts += reading.value * factor.value * (reading.unit === "kW" ? 1000 : 1);
      old ||= reading.stale || factor.stale;
      continue;
    }
    if (sleeps && reading && !reading.stale) continue;
    // A charger that is off may give no figure at all.
    const state = metrics[`${device}.state`];
    if (state?.value !== "off" || state.stale) return { watts: null, old: Boolean(reading?.stale) };
  }
  return { watts: positive ? Math.max(0, watts) : watts, old };
}

export function powerOfFlow(state: Latest, { meters }: Pick<SiteFlow, "meters">): Power {
  const all = meters.map((meter) => powerOfMeter(state, meter));
  const live = all.filter(({ watts, old }) => watts !== null && !old);
  const most = Math.max(...live.map(({ watts }) => Math.abs(watts!)));
  // Of meters that say the same, the first, so that the choice does not flicker.
  return live.find(({ watts }) => Math.abs(watts!) >= 0.85 * most) ?? all[0];
}

/** Null unless it is live. */
export function liveWatts({ watts, old }: Power): number | null {
  return old ? null : watts;
}

/** Undefined if there are no flows, and null while one of them is not known. */
export function sumOfFlows(state: Latest, flows: Pick<SiteFlow, "meters">[]): number | null | undefined {
  if (!flows.length) return undefined;
  const all = flows.map((flow) => liveWatts(powerOfFlow(state, flow)));
  return all.includes(null) ? null : all.reduce((sum, watts) => sum! + watts!);
}

/** A total's flows as they are drawn: in their parts where those add up, and without the unused. */
export function shownFlows({ flows }: SiteModel, total: FlowTotal): SiteFlow[] {
  return flows.filter((flow) => flow.total === total && (!flow.unused || flow.split)).flatMap((flow) =>
    flow.split && flow.parts ? flow.parts.map(({ sort, ...meter }) => ({ total, sort, meters: [meter] })) : [flow]
  );
}

/** The packs whose charge together is the site's. Empty where that is one device's. */
export function mainPacks({ main, banks = [] }: SiteModel): string[] {
  return banks.find(({ packs }) => packs.length > 1 && packs.includes(main!))?.packs ?? [];
}

/** The doubts as banners, of which a page has room for few. The link takes 1000 characters of each. */
export function doubtNotices(model?: SiteModel): CodedNotice[] {
  const doubts = model?.doubts ?? [];
  const told = doubts.slice(0, doubts.length > 4 ? 3 : 4).flatMap((doubt) => {
    const { message, fixes } = doubt;
    const whole = [message, ...fixes.map(({ when, config }) => `${when}, set "${config}".`)].join(" ");
    return whole.length <= 900
      ? warningIf("totals.doubt", whole, doubtId(doubt))
      : warningIf("totals.long_doubt", `${message} The Devices page has the config that settles it.`, doubtId(doubt));
  });
  const more = doubts.length - told.length;
  return [...told, ...warningIf("totals.more", more && `The Devices page has ${more} more warnings about the totals.`)];
}

/** The subject of a doubt's notice. */
export function doubtId({ message }: Doubt): string {
  return shortHash(message);
}
