import type { Context } from "fresh";
import { ANCHOR_ACTIONS } from "../../../../lib/model/command.ts";
import { actionOf, answerTo, boatOf, optionsOf } from "../../../../lib/web/commands.ts";
import { byMethod } from "../../../../lib/web/methods.ts";
import type { State } from "../../../../lib/web/state.ts";

export const handler = byMethod({
  async POST(ctx: Context<State>): Promise<Response> {
    boatOf(ctx);
    return await answerTo(ctx, {
      type: "anchor",
      action: actionOf(ctx, ANCHOR_ACTIONS),
      options: await optionsOf(ctx),
    });
  },
});
