import type { Context } from "fresh";
import { CONTROL_ACTIONS } from "../../../../../lib/model/command.ts";
import { actionOf, answerTo, optionsOf } from "../../../../../lib/web/commands.ts";
import { byMethod } from "../../../../../lib/web/methods.ts";
import { requireOwner } from "../../../../../lib/web/owner.ts";
import type { State } from "../../../../../lib/web/state.ts";

export const handler = byMethod({
  async POST(ctx: Context<State>): Promise<Response> {
    requireOwner(ctx.state);
    const [id, action] = [ctx.params.id.slice(0, 100), actionOf(ctx, [...CONTROL_ACTIONS, "forget"] as const)];
    if (action === "forget") return await answerTo(ctx, { type: "forget_relays", id });
    return await answerTo(ctx, { type: "control", id, action, options: await optionsOf(ctx) });
  },
});
