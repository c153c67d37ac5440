import type { Context } from "fresh";
import { energyOfAll } from "../../../lib/history/paging.ts";
import { PERIOD_KINDS, periodsBetween } from "../../../lib/history/periods.ts";
import { DAY } from "../../../lib/util/duration.ts";
import { historyNotes } from "../../../lib/web/history_notes.ts";
import { byMethod } from "../../../lib/web/methods.ts";
import { choiceOf, rangeOf, siteOf } from "../../../lib/web/query.ts";
import type { State } from "../../../lib/web/state.ts";
import { visibleOf } from "../../../lib/viewers/visibility.ts";

const DEFAULT_SPAN = { hour: DAY, day: 30 * DAY, month: 365 * DAY, year: 3650 * DAY };

export const handler = byMethod({
  async GET(ctx: Context<State>): Promise<Response> {
    const site = siteOf(ctx);
    const by = choiceOf(ctx, "by", PERIOD_KINDS, "day");
    const { from, to } = rangeOf(ctx, site, DEFAULT_SPAN[by]);
    const { dates, edges } = periodsBetween(from, to, by, site.timezone);
    const periods = (await energyOfAll(site.store, edges)).map(({ energy, reverse, peaks }, i) => ({
      date: dates[i],
      from: edges[i] * 1000,
      to: edges[i + 1] * 1000,
      energy: visibleOf(ctx.state.viewer, energy, site.bus.privacy),
      reverse: visibleOf(ctx.state.viewer, reverse, site.bus.privacy),
      peaks: visibleOf(ctx.state.viewer, peaks, site.bus.privacy),
    }));
    const { uncertain } = historyNotes(site.store.status(), from, to);
    return Response.json({ timezone: site.timezone, uncertain, periods });
  },
});
