import { cellDrift, listsCells } from "../../../lib/history/cell_drift.ts";
import type { Drift } from "../../../lib/model/drift.ts";
import { DAY } from "../../../lib/util/duration.ts";
import { InputError, quoted } from "../../../lib/util/errors.ts";
import { suggest } from "../../../lib/util/suggest.ts";
import { visibleHistory } from "../../../lib/viewers/visible_history.ts";
import { apiRoute } from "../../../lib/web/api/route.ts";
import { rangeBetween } from "../../../lib/web/query.ts";

const YEAR = 365 * DAY;
const MAX_YEARS = 10;

export const handler = apiRoute({
  async getDrift({ site, device, ...given }, { state: { app, viewer } }) {
    const range = rangeBetween(given, site, app.clock.now(), YEAR);
    if (range.to - range.from > MAX_YEARS * (YEAR + DAY)) {
      throw new InputError(`That range is longer than ${MAX_YEARS} years. Give a later "from".`);
    }
    const history = visibleHistory(viewer, site);
    const all = (await history.devices()).filter(listsCells);
    const wanted = all.filter(({ id }) => !device || id === device);
    if (device && !wanted.length) {
      const hint = all.length ? suggest(device, all.map(({ id }) => id)) : "Nor has any other device.";
      throw new InputError(`${quoted(device)} has no cells in history. ${hint}`);
    }
    const batteries: Record<string, Drift> = {};
    for (const battery of wanted) batteries[battery.id] = await cellDrift(history, battery, range, site.timezone);
    return { batteries };
  },
});
