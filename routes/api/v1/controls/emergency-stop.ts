import { apiRoute } from "../../../../lib/web/api/route.ts";
import { answerTo } from "../../../../lib/web/commands.ts";

export const handler = apiRoute({
  emergencyStop: (_, ctx) => answerTo(ctx, { type: "emergency_stop" }),
});
