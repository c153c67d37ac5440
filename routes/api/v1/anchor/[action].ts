import type { Context } from "fresh";
import { ANCHOR_ACTIONS } from "../../../../lib/model/command.ts";
import { actionOf, boatOf, optionsOf } from "../../../../lib/web/commands.ts";
import type { State } from "../../../../lib/web/state.ts";

export const handler = {
  async POST(ctx: Context<State>): Promise<Response> {
    const [site, action] = [boatOf(ctx), actionOf(ctx, ANCHOR_ACTIONS)];
    return Response.json(await site.obey({ type: "anchor", action, options: await optionsOf(ctx) }));
  },
};
