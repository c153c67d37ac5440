import type { Context } from "fresh";
import { unitsOf } from "../../../../lib/model/device.ts";
import { byMethod } from "../../../../lib/web/methods.ts";
import { siteOf } from "../../../../lib/web/query.ts";
import type { State } from "../../../../lib/web/state.ts";
import { judgeHistory } from "../../../../lib/viewers/visible_history.ts";

export const handler = byMethod({
  async GET(ctx: Context<State>): Promise<Response> {
    const site = siteOf(ctx);
    // The owner too, who is told which metrics visitors do not see.
    await judgeHistory(site);
    const metrics = [...unitsOf(await site.store.devices())].flatMap(([id, unit]) => {
      const why = site.bus.privacy.whyHidden(id);
      return why && ctx.state.viewer !== "owner" ? [] : [[id, { unit, private: why }]];
    });
    return Response.json({ metrics: Object.fromEntries(metrics) });
  },
});
