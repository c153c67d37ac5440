import { type Context, HttpError } from "fresh";
import { quoted } from "../../../../../lib/util/errors.ts";
import { byMethod } from "../../../../../lib/web/methods.ts";
import { requireOwner } from "../../../../../lib/web/owner.ts";
import { siteOf } from "../../../../../lib/web/query.ts";
import type { State } from "../../../../../lib/web/state.ts";

export const handler = byMethod({
  POST(ctx: Context<State>): Response {
    requireOwner(ctx.state);
    const [{ alarms }, { id }] = [siteOf(ctx), ctx.params];
    if (alarms.acknowledge(id)) return Response.json({ alarms: alarms.list() });
    if (alarms.list().some((alarm) => alarm.id === id)) {
      throw new HttpError(409, `The alarm ${id} is not active, so there is nothing to acknowledge.`);
    }
    throw new HttpError(404, `No alarm is called ${quoted(id)}. GET /api/v1/alarms lists them.`);
  },
});
