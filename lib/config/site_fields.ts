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

const siteId = field.scalar("a short name", (text) => isSiteId(text) ? text : field.checkName(text), {
  pattern: /^[a-z][a-z0-9_-]{0,63}$/,
});

const position = {
  latitude: field.optional(
    field.number(-90, 90),
    "Latitude",
    "Degrees north, for the sun and the forecast where there is no GPS. It is never served.",
  ),
  longitude: field.optional(field.number(-180, 180), "Longitude", "Degrees east. West is negative."),
};

export const siteSchema: field.Field<Partial<SiteConfig>> = field.described(
  field.group({
    id: field.optional(siteId, "Id", "Names the site in the API and on a display.", "home"),
    name: field.optional(field.text(80), "Name", "What pages call the site. By default it is the id."),
    timezone: field.optional(
      timezoneField,
      "Time zone",
      "A name such as Europe/Helsinki. Days and their energy follow it. By default it is the machine's.",
    ),
    ...position,
  }),
  "Site",
  "What this site is called, and where it is.",
);

export function siteWithDefaults(site?: Partial<SiteConfig> | null): SiteConfig {
  const id = site?.id ?? "home";
  return { ...site, id, name: site?.name ?? id, timezone: site?.timezone ?? Temporal.Now.timeZoneId() };
}

const remoteSite = field.lazy(() =>
  field.group({
    id: field.described(siteId, "Id", "The id that the site has in its own config."),
    token: field.optional(
      field.secret(credential),
      "Token",
      "Lets this one site send. The site has it as its SKERRY_SECRET.",
    ),
    name: field.optional(field.text(80), "Name", "What pages here call the site."),
    timezone: field.optional(
      timezoneField,
      "Time zone",
      "The zone that its days follow here, such as Europe/Helsinki.",
    ),
    ...position,
    dashboard: dashboardSchema.optional(),
    privacy: privacySchema.optional(),
  })
);

export const sitesSchema: field.Field<RemoteSiteConfig[]> = field.described(
  field.crossChecked(
    field.list(remoteSite, MAX_SITES),
    (all, complain) =>
      all.forEach((site, i) => {
        for (const key of ["id", "token"] as const) {
          if (site?.[key] && all.findIndex((other) => other?.[key] === site[key]) < i) {
            complain([i, key], `Another site has this ${key}. Give each its own.`);
          }
        }
      }),
  ),
  "Sites",
  "On a display: the sites that have a token or settings of their own here.",
);
