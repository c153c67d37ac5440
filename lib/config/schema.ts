import type * as z from "zod";
import { type AlarmRule, alarmsSchema, type WatchConfig, watchSchema } from "../alarms/config.ts";
import { type NotifierConfig, notifiersSchema } from "../alarms/notifiers/config.ts";
import type { WriteRule } from "../control/config.ts";
import { type DerivedConfig, derivedSchema, type TotalsConfig, totalsSchema } from "../derive/config.ts";
import * as field from "../fields/fields.ts";
import { DEFAULT_LINK, type LinkConfig, linkSchema } from "../link/config.ts";
import type { DashboardConfig } from "../model/panels.ts";
import type { PrivacyRules } from "../model/privacy/rules.ts";
import type { OutputConfig } from "../outputs/config.ts";
import { sourcesSchema } from "../sources/config.ts";
import type { SourceConfig } from "../sources/source_types.ts";
import { DEFAULT_RETENTION, retentionSchema } from "../store/config.ts";
import type { Retention } from "../store/store.ts";
import { checkBoat, isBoatConfig } from "./boat_checks.ts";
import { checkControls, writeRules } from "./control_checks.ts";
import { dashboardSchema } from "./dashboard_fields.ts";
import { featureFields, type FeatureSections, featureSections } from "./features.ts";
import { privacySchema } from "./privacy_fields.ts";
import { checkReferences } from "./references.ts";
import { type RemoteSiteConfig, type SiteConfig, siteSchema, sitesSchema, siteWithDefaults } from "./site_fields.ts";
import { versionField } from "./version_field.ts";

/** @deprecated Import it from lib/backup/config.ts. */
export type { BackupConfig } from "../backup/config.ts";
/** @deprecated Import it from lib/fields/time_zone.ts. */
export { checkTimezone } from "../fields/time_zone.ts";
/** @deprecated Import it from lib/config/site_fields.ts. */
export type { SiteConfig } from "./site_fields.ts";

export interface Config extends FeatureSections {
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
  /** By metric, from here and from the sources. Absent where nothing may be written. */
  writable?: Record<string, WriteRule>;
  dashboard: DashboardConfig;
  /** What visitors see, where the owner has a say. On a display it holds for every site. */
  privacy?: PrivacyRules;
  retention: Retention;
  link: LinkConfig;
  /** On a display: the sites that have a token, a name or a zone of their own here. */
  sites: RemoteSiteConfig[];
}

const keys = field.group({
  version: versionField.optional(),
  site: siteSchema.nullish(),
  sources: field.described(
    sourcesSchema,
    "Sources",
    `The devices to read. "skerry scan" prints entries for those that it finds.`,
  ).nullish(),
  posted: field.described(
    field.oneOrList(field.name, 1000),
    "Posted devices",
    "Devices that send their readings over HTTP, so that their names are not taken for slips.",
  ).nullish(),
  derived: derivedSchema.nullish(),
  totals: totalsSchema.nullish(),
  alarms: alarmsSchema.nullish(),
  watch: watchSchema.nullish(),
  notifiers: notifiersSchema.nullish(),
  ...featureFields,
  dashboard: dashboardSchema.nullish(),
  privacy: privacySchema.nullish(),
  retention: retentionSchema.nullish(),
  link: linkSchema.nullish(),
  sites: sitesSchema.nullish(),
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

function withDefaults({ site, sources, retention, link, sites, ...rest }: z.output<typeof keys>): Config {
  const { boat = {}, writable: listed, controls = [], outputs = [], ...asWritten } = featureSections(rest);
  const writable = writeRules({ sources, writable: listed });
  return {
    ...asWritten,
    site: siteWithDefaults(site),
    sources: sources ?? [],
    posted: rest.posted ?? [],
    derived: rest.derived ?? [],
    totals: rest.totals ?? {},
    alarms: rest.alarms ?? [],
    watch: rest.watch ?? {},
    notifiers: rest.notifiers ?? [],
    outputs,
    // A marine source makes a boat, and a source may list what is writable.
    ...isBoatConfig({ sources, boat: rest.boat }) && { boat },
    ...Object.keys(writable).length && { writable, controls },
    dashboard: rest.dashboard ?? { units: {} },
    ...rest.privacy && { privacy: rest.privacy },
    link: link ?? { ...DEFAULT_LINK },
    sites: sites ?? [],
    retention: retention ?? { ...DEFAULT_RETENTION },
  };
}
