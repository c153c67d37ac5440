// This machine's site, and on a display the sites that send to it.
import * as field from "../fields/fields.ts";
import { timezoneField } from "../fields/time_zone.ts";
import type { DashboardConfig } from "../model/panels.ts";
import type { PrivacyRules } from "../model/privacy/rules.ts";
import { isSiteId, MAX_SITES } from "../model/reading.ts";
import { dashboardSchema } from "./dashboard_fields.ts";
import { credential } from "./environment.ts";
import { privacySchema } from "./privacy_fields.ts";

export interface SiteConfig {
  id: string;
  name: string;
  timezone: string;
  latitude?: number;
  longitude?: number;
}

export interface RemoteSiteConfig extends Partial<SiteConfig> {
  id: string;
  token?: string;
  dashboard?: DashboardConfig;
  privacy?: PrivacyRules;
}

const siteId = field.scalar("a short name", (text) => isSiteId(text) ? text : field.checkName(text));

const position = { latitude: field.number(-90, 90).optional(), longitude: field.number(-180, 180).optional() };

export const siteSchema: field.Field<Partial<SiteConfig>> = field.group({
  id: siteId.optional(),
  name: field.text(80).optional(),
  timezone: timezoneField.optional(),
  ...position,
});

export function siteWithDefaults(site?: Partial<SiteConfig> | null): SiteConfig {
  const id = site?.id ?? "home";
  return { ...site, id, name: site?.name ?? id, timezone: site?.timezone ?? Temporal.Now.timeZoneId() };
}

const remoteSite = field.lazy(() =>
  field.group({
    id: siteId,
    token: credential.optional(),
    name: field.text(80).optional(),
    timezone: timezoneField.optional(),
    ...position,
    dashboard: dashboardSchema.optional(),
    privacy: privacySchema.optional(),
  })
);

export const sitesSchema: field.Field<RemoteSiteConfig[]> = field.crossChecked(
  field.list(remoteSite, MAX_SITES),
  (all, complain) =>
    all.forEach((site, i) => {
      for (const key of ["id", "token"] as const) {
        if (site?.[key] && all.findIndex((other) => other?.[key] === site[key]) < i) {
          complain([i, key], `Another site has this ${key}. Give each its own.`);
        }
      }
    }),
);
