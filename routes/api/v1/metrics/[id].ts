import { InputError } from "../../../../lib/util/errors.ts";
import { valueToWrite } from "../../../../lib/web/api/body_schemas.ts";
import { apiRoute } from "../../../../lib/web/api/route.ts";
import { answerTo, optionsOf } from "../../../../lib/web/commands.ts";

export const handler = apiRoute({
  async writeMetric({ id }, ctx) {
    const body = valueToWrite.safeParse(await optionsOf(ctx));
    if (!body.success) throw new InputError(`Send the value alone, as {"value": 1}.`);
    return await answerTo(ctx, { type: "write", metric: id, value: body.data.value });
  },
});
