import type { Context } from "fresh";
import { optionsOf } from "../../../../lib/web/commands.ts";
import { byMethod } from "../../../../lib/web/methods.ts";
import { tokenFor } from "../../../../lib/web/signalk.ts";
import type { State } from "../../../../lib/web/state.ts";

export const handler = byMethod({
  async POST(ctx: Context<State>): Promise<Response> {
    return Response.json({ token: await tokenFor((await optionsOf(ctx)).password, ctx) });
  },
});
