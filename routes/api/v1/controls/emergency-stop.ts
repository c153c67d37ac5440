import type { Context } from "fresh";
import { answerTo } from "../../../../lib/web/commands.ts";
import { byMethod } from "../../../../lib/web/methods.ts";
import type { State } from "../../../../lib/web/state.ts";

export const handler = byMethod({
  POST: (ctx: Context<State>): Promise<Response> => answerTo(ctx, { type: "emergency_stop" }),
});
