import { unitsOf } from "../../../../lib/model/device.ts";
import { judgeHistory } from "../../../../lib/viewers/visible_history.ts";
import { apiRoute } from "../../../../lib/web/api/route.ts";

export const handler = apiRoute({
  async getMetrics({ site }, { state: { viewer } }) {
    // The owner too, who is told which metrics visitors do not see.
    await judgeHistory(site);
    const metrics = [...unitsOf(await site.store.devices())].flatMap(([id, unit]) => {
      const why = site.bus.privacy.whyHidden(id);
      return why && viewer !== "owner" ? [] : [[id, { unit, private: why }] as const];
    });
    return { metrics: Object.fromEntries(metrics) };
  },
});
