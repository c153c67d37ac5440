import { apiRoute } from "../../../../../lib/web/api/route.ts";
import { answerTo, optionsOf } from "../../../../../lib/web/commands.ts";

export const handler = apiRoute({
  async commandControl({ id: given, action }, ctx) {
    const id = given.slice(0, 100);
    if (action === "forget") return await answerTo(ctx, { type: "forget_relays", id });
    return await answerTo(ctx, { type: "control", id, action, options: await optionsOf(ctx) });
  },
});
