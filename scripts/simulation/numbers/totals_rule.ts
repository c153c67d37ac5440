import { TELLING_WATTS } from "../../../lib/derive/evidence.ts";
import type { SiteState } from "../../../lib/model/state.ts";
import type { Stage } from "../stage.ts";
import type { Host } from "./host.ts";
import type { PowerSystem } from "./power_system.ts";

/** In watts or percent, for rounding; and as a share of the truth. */
const [WATTS, PERCENT, SHARE] = [5, 1, 0.01];

/** Every live total is right, missing, or warned of. */
export async function checkTotals(stage: Stage, system: PowerSystem, site: Host): Promise<void> {
  const state = await site.get<SiteState>("state");
  if (!state) return;
  const doubt = state.model?.doubts.find(({ message }) => message.includes("do not add up"));
  if (doubt) stage.fail("false warning", doubt.message);
  const { production, consumption, batteryPower, charge, ac } = system;
  const truths = { production, consumption, battery_power: batteryPower, soc: charge, ac_in_power: ac?.input ?? 0 };
  // Readings this small cannot show that they are of one flow.
  const untellable = system.chargers.filter(({ reach, power }) => reach === "both" && power <= TELLING_WATTS)
    .reduce((sum, { power }) => sum + power, 0);
  // A Voltronic cuts its battery's current to whole amperes. Its set tells the other units' solar so too.
  const coarse = system.inverters.filter(({ inverter }) => inverter === "voltronic").length;
  const rounding = (quantity: string) => system.volts * (quantity === "production" ? Math.max(0, coarse - 1) : coarse);
  for (const [quantity, truth] of Object.entries(truths)) {
    const { value = null, stale = true } = state.metrics[`site.${quantity}`] ?? {};
    if (quantity === "ac_in_power" && !ac && stale) continue;
    const isWarnedOf = state.model?.doubts.some(({ totals }) => totals.includes(quantity));
    const allowed = quantity === "soc" ? PERCENT : WATTS + untellable + rounding(quantity) + SHARE * Math.abs(truth);
    const isRight = Math.abs(Number(value) - truth) <= allowed;
    const verdict = stale || value === null ? "missing" : isRight ? "right" : isWarnedOf ? "warned of" : undefined;
    if (verdict && system.monitors.some(({ pack }) => pack)) stage.count(`with packs, ${verdict}`);
    if (verdict && system.inverters.length) stage.count(`with inverters, ${verdict}`);
    if (verdict) stage.count(`totals ${verdict}`);
    else stage.fail("total", `site.${quantity} is ${value} and should be ${Math.round(truth)}, with no warning.`);
  }
}
