import type { Context } from "fresh";
import { unitsOf } from "../../../../lib/model/device.ts";
import { siteOf } from "../../../../lib/web/query.ts";
import type { State } from "../../../../lib/web/state.ts";
import { visibleOf } from "../../../../lib/web/visibility.ts";

export const handler = {
  async GET(ctx: Context<State>): Promise<Response> {
    const units = [...unitsOf(await siteOf(ctx).store.devices())];
    return Response.json({
      metrics: visibleOf(ctx.state.viewer, Object.fromEntries(units.map(([id, unit]) => [id, { unit }]))),
    });
  },
};
