import { apiRoute } from "../../../../lib/web/api/route.ts";
import { answerTo } from "../../../../lib/web/commands.ts";

export const handler = apiRoute({
  getControlLog: (_, ctx) => answerTo(ctx, { type: "logs" }),
});
