import { maySee } from "../../../lib/viewers/visibility.ts";
import { apiRoute } from "../../../lib/web/api/route.ts";
import { requireVisible } from "../../../lib/web/query.ts";

export const handler = apiRoute({
  getRecent({ site, metrics, times }, { state: { viewer } }) {
    requireVisible(metrics, viewer, site);
    const { bus } = site;
    const series = bus.recent((id) => metrics.length ? metrics.includes(id) : maySee(viewer, id, bus.privacy));
    if (times === "steps") {
      for (const points of Object.values(series)) {
        points.time = points.time.map((time, i, all) => time - (all[i - 1] ?? 0));
      }
    }
    return { series };
  },
});
