import type * as z from "zod";
import { type AlarmRule, alarmsSchema, type WatchConfig, watchSchema } from "../alarms/config.ts";
import { type NotifierConfig, notifiersSchema } from "../alarms/notifiers/config.ts";
import { type BoatConfig, boatSchema } from "../boat/config.ts";
import { type ControlConfig, controlsSchema, writableSchema, type WriteRule } from "../control/config.ts";
import { type DerivedConfig, derivedSchema, type TotalsConfig, totalsSchema } from "../derive/config.ts";
import { type ForecastConfig, forecastSchema } from "../forecast/config.ts";
import type { DashboardConfig } from "../model/panels.ts";
import type { PrivacyRules } from "../model/privacy/rules.ts";
import { isSiteId, MAX_SITES } from "../model/reading.ts";
import { type OutputConfig, outputsSchema } from "../outputs/config.ts";
import { checkExclusivePorts } from "../sources/common_fields.ts";
import { SOURCE_TYPES, type SourceConfig } from "../sources/source_types.ts";
import type { Retention } from "../store/store.ts";
import { DAY, HOUR } from "../util/duration.ts";
import { InputError, quoted } from "../util/errors.ts";
import { findTimezone } from "../util/moment.ts";
import { closest } from "../util/suggest.ts";
import { checkBoat, isBoatConfig } from "./boat_checks.ts";
import { checkControls, writeRules } from "./control_checks.ts";
import { dashboardSchema } from "./dashboard_fields.ts";
import { credential } from "./environment.ts";
import * as field from "../fields/fields.ts";
import { privacySchema } from "./privacy_fields.ts";
import { checkReferences } from "./references.ts";

export interface SiteConfig {
  id: string;
  name: string;
  timezone: string;
  latitude?: number;
  longitude?: number;
}

export interface BackupConfig {
  folder: string;
  /** Minutes after midnight in the site's time zone. */
  at: number;
  daily: number;
  weekly: number;
}

export interface Config {
  site: SiteConfig;
  sources: SourceConfig[];
  /** Devices that send their readings over HTTP, so that their names are no typos. */
  posted: string[];
  derived: DerivedConfig[];
  totals: TotalsConfig | false;
  alarms: AlarmRule[];
  watch: WatchConfig;
  notifiers: NotifierConfig[];
  outputs: OutputConfig[];
  /** Present for a site with a marine source, or that says it is a boat. */
  boat?: BoatConfig;
  /** By metric, from here and from the sources. Absent where nothing may be written. */
  writable?: Record<string, WriteRule>;
  controls?: ControlConfig[];
  forecast?: ForecastConfig;
  dashboard: DashboardConfig;
  /** What visitors see, where the owner has a say. On a display it holds for every site. */
  privacy?: PrivacyRules;
  retention: Retention;
  backup?: BackupConfig;
  /** `batch` is in milliseconds, `spoolLimit` in bytes. */
  /** `refill` is in bytes a day, and 0 for none. */
  link: { batch?: number; spoolLimit: number; commands?: boolean; refill?: number };
  /** On a display: the sites that have a token, a name or a zone of their own here. */
  sites: {
    id: string;
    token?: string;
    name?: string;
    timezone?: string;
    latitude?: number;
    longitude?: number;
    dashboard?: DashboardConfig;
    privacy?: PrivacyRules;
  }[];
}

const MAX_SOURCES = 250;

const siteId = field.scalar("a short name", (text) => isSiteId(text) ? text : field.checkName(text));

export function checkTimezone(text: string): string {
  const found = findTimezone(text.replaceAll(" ", "_"));
  if (found) return found;
  const zones = Intl.supportedValuesOf("timeZone");
  const guess = zones.find((zone) => zone.toLowerCase().endsWith(`/${text.toLowerCase()}`)) ?? closest(text, zones);
  const advice = guess ? `Did you mean "${guess}"?` : `Use a name such as "Europe/Helsinki".`;
  throw new InputError(`No time zone is called ${quoted(text)}. ${advice}`);
}

const source = field.byType<SourceConfig>(
  "source",
  Object.fromEntries(Object.entries(SOURCE_TYPES).map(([type, { schema }]) => [type, schema])),
);

const sources = field.crossChecked(field.withOwnIds("source", field.list(source, MAX_SOURCES)), (all, complain) => {
  for (const { checkTogether } of Object.values(SOURCE_TYPES)) checkTogether?.(all, complain);
  checkExclusivePorts(all, complain);
});

const position = { latitude: field.number(-90, 90).optional(), longitude: field.number(-180, 180).optional() };

const remoteSite = field.lazy(() =>
  field.group({
    id: siteId,
    token: credential.optional(),
    name: field.text(80).optional(),
    timezone: field.scalar("a time zone", checkTimezone).optional(),
    ...position,
    dashboard: dashboardSchema.optional(),
    privacy: privacySchema.optional(),
  })
);

const sites = field.crossChecked(field.list(remoteSite, MAX_SITES), (all, complain) =>
  all.forEach((site, i) => {
    for (const key of ["id", "token"] as const) {
      if (site?.[key] && all.findIndex((other) => other?.[key] === site[key]) < i) {
        complain([i, key], `Another site has this ${key}. Give each its own.`);
      }
    }
  }));

const refill = field.scalar("a size, such as 5MB, or false", (text) => {
  if (/^(false|no|off|0)$/i.test(text)) return 0;
  const bytes = field.readBytes(text);
  if (bytes < 20_000) throw new InputError("A refill needs at least 20kB a day. Write false to switch it off.");
  return bytes;
});

const keys = field.group({
  version: field.scalar("1", (text) => {
    if (text !== "1") throw new InputError(`This Skerry reads config version 1, not ${quoted(text)}. Upgrade Skerry.`);
  }).optional(),
  site: field.group({
    id: siteId.optional(),
    name: field.text(80).optional(),
    timezone: field.scalar("a time zone", checkTimezone).optional(),
    ...position,
  }).nullish(),
  sources: sources.nullish(),
  posted: field.oneOrList(field.name, 1000).nullish(),
  derived: derivedSchema.nullish(),
  totals: totalsSchema.nullish(),
  alarms: alarmsSchema.nullish(),
  watch: watchSchema.nullish(),
  notifiers: notifiersSchema.nullish(),
  outputs: outputsSchema.nullish(),
  boat: boatSchema.nullish(),
  writable: writableSchema.nullish(),
  controls: controlsSchema.nullish(),
  forecast: forecastSchema.nullish(),
  dashboard: dashboardSchema.nullish(),
  privacy: privacySchema.nullish(),
  retention: field.group({
    keep: field.duration(DAY, 36_500 * DAY).optional(),
    min_free: field.bytes.optional(),
  }).nullish(),
  link: field.group({
    batch: field.duration(5000, HOUR).optional(),
    spool_limit: field.bytes.optional(),
    commands: field.boolean.optional(),
    refill: refill.optional(),
  }).nullish(),
  sites: sites.nullish(),
  backup: field.group({
    folder: field.text(1000),
    at: field.timeOfDay.optional(),
    daily: field.integer(1, 365).optional(),
    weekly: field.integer(0, 520).optional(),
  }).nullish(),
});

/** The one schema of skerry.yaml. `mayPost` says that devices which it does not name can send readings over HTTP. */
export function configSchema(mayPost: boolean): z.ZodType<Config> {
  return field.crossChecked(keys, (draft, complain) => {
    checkReferences(draft, complain, mayPost);
    checkBoat(draft, complain);
    checkControls(draft, complain);
  }).transform(
    withDefaults,
  );
}

function withDefaults({ site, sources, retention, backup, link, sites, ...rest }: z.output<typeof keys>): Config {
  const id = site?.id ?? "home";
  const writable = writeRules({ sources, writable: rest.writable });
  return {
    site: { ...site, id, name: site?.name ?? id, timezone: site?.timezone ?? Temporal.Now.timeZoneId() },
    sources: sources ?? [],
    posted: rest.posted ?? [],
    derived: rest.derived ?? [],
    totals: rest.totals ?? {},
    alarms: rest.alarms ?? [],
    watch: rest.watch ?? {},
    notifiers: rest.notifiers ?? [],
    outputs: rest.outputs ?? [],
    ...isBoatConfig({ sources, boat: rest.boat }) && { boat: rest.boat || {} },
    ...Object.keys(writable).length && { writable, controls: rest.controls ?? [] },
    forecast: rest.forecast || undefined,
    dashboard: rest.dashboard ?? { units: {} },
    ...rest.privacy && { privacy: rest.privacy },
    link: {
      batch: link?.batch,
      spoolLimit: link?.spool_limit ?? 500e6,
      ...link?.commands && { commands: true },
      ...link?.refill !== undefined && { refill: link.refill },
    },
    sites: sites ?? [],
    retention: { keep: retention?.keep, minFree: retention?.min_free },
    backup: backup ? { at: 180, daily: 7, weekly: 4, ...backup } : undefined,
  };
}
