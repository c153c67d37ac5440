import type { Context } from "fresh";
import { isMetricId } from "../../../../lib/model/reading.ts";
import { InputError, quoted } from "../../../../lib/util/errors.ts";
import { answerTo, optionsOf } from "../../../../lib/web/commands.ts";
import { byMethod } from "../../../../lib/web/methods.ts";
import { requireOwner } from "../../../../lib/web/owner.ts";
import type { State } from "../../../../lib/web/state.ts";

export const handler = byMethod({
  async PUT(ctx: Context<State>): Promise<Response> {
    requireOwner(ctx.state);
    const metric = ctx.params.id;
    if (!isMetricId(metric)) throw new InputError(`${quoted(metric)} is not a metric. Write device.quantity.`);
    const { value, ...rest } = await optionsOf(ctx);
    if (value === undefined || Object.keys(rest).length) throw new InputError(`Send the value alone, as {"value": 1}.`);
    return await answerTo(ctx, { type: "write", metric, value });
  },
});
