import type { SiteList, SiteSummary } from "../model/state.ts";
import type { State } from "./state.ts";
import { stateFor } from "../viewers/visibility.ts";

/** Every site at a glance, by name. */
export function siteSummaries({ app, viewer }: State): SiteList {
  const sites = app.sites.all().map((site): SiteSummary => {
    const { devices, metrics, link, model } = stateFor(viewer, site.bus);
    const counts = { online: 0, stale: 0, offline: 0 };
    for (const { status } of Object.values(devices)) counts[status]++;
    // A battery monitor knows the charge better than a charger's guess.
    const charges = Object.entries(devices).filter(([id]) => typeof metrics[`${id}.soc`]?.value === "number");
    const battery = charges.find(([, { kind }]) => kind === "battery") ?? charges[0];
    const notices = site.health().notices.filter(({ severity }) => severity !== "info");
    return {
      id: site.id,
      name: site.name,
      timezone: site.timezone,
      link,
      devices: counts,
      soc: (model && metrics["site.soc"]) ?? (battery && metrics[`${battery[0]}.soc`]),
      notices,
    };
  });
  return { time: app.clock.now(), sites: sites.sort((a, b) => a.name.toLowerCase() < b.name.toLowerCase() ? -1 : 1) };
}
