import type { Context } from "fresh";
import { answerTo } from "../../../../lib/web/commands.ts";
import type { State } from "../../../../lib/web/state.ts";

export const handler = {
  POST: (ctx: Context<State>): Promise<Response> => answerTo(ctx, { type: "emergency_stop" }),
};
