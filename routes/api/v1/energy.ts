import { energyOfAll } from "../../../lib/history/paging.ts";
import { periodsBetween } from "../../../lib/history/periods.ts";
import { DAY } from "../../../lib/util/duration.ts";
import { visibleOf } from "../../../lib/viewers/visibility.ts";
import { apiRoute } from "../../../lib/web/api/route.ts";
import { historyNotes } from "../../../lib/web/history_notes.ts";
import { rangeBetween } from "../../../lib/web/query.ts";

const DEFAULT_SPAN = { hour: DAY, day: 30 * DAY, month: 365 * DAY, year: 3650 * DAY };

export const handler = apiRoute({
  async getEnergy({ site, by, ...range }, { state: { app, viewer } }) {
    const { from, to } = rangeBetween(range, site, app.clock.now(), DEFAULT_SPAN[by]);
    const { dates, edges } = periodsBetween(from, to, by, site.timezone);
    const periods = (await energyOfAll(site.store, edges)).map(({ energy, reverse, peaks }, i) => ({
      date: dates[i],
      from: edges[i] * 1000,
      to: edges[i + 1] * 1000,
      energy: visibleOf(viewer, energy, site.bus.privacy),
      reverse: visibleOf(viewer, reverse, site.bus.privacy),
      peaks: visibleOf(viewer, peaks, site.bus.privacy),
    }));
    const { uncertain } = historyNotes(site.store.status(), from, to);
    const imported = [...new Set((await site.store.imports()).flatMap(({ onlyImported }) => onlyImported))]
      .filter((id) => periods.some(({ energy }) => id in energy));
    return { timezone: site.timezone, uncertain, ...imported.length && { imported }, periods };
  },
});
