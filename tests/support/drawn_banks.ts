import { Dice } from "../../scripts/simulation/dice.ts";
import { ModelledSite, VIA } from "./modelled_site.ts";

/**
 * Draws a site whose house bank is read by its packs, and runs it through changes of the load. Gives each total that is
 * neither right, missing nor in doubt, and counts the outcomes in `tally`.
 */
export function silentBankErrors(seed, changes, tally = {}) {
  const dice = new Dice(seed);
  const [volts, series] = [dice.pick([13.2, 26.4]), dice.pick([1, 1, 1, 2])];
  const sizes = dice.pick([[100], [100, 100], [100, 280], [100, 100, 100], [200, 100, 100, 100]]);
  const all = sizes.reduce((a, b) => a + b);
  const [devices, readers] = [{}, {}];
  const now = { sun: 0, house: 0, other: 0 };
  const add = (kind, source, read) => {
    const id = `${dice.pick(["a", "m", "z"])}${Object.keys(devices).length}`;
    [devices[id], readers[id]] = [[kind, undefined, source], read];
  };
  const battery = (voltage, watts, soc, more) => ({
    voltage,
    current: watts / voltage,
    power: Math.round(watts),
    soc,
    ...more,
  });
  const addPack = (bank, voltage, ah, soc, wattsOf) => {
    const [gain, deadBand] = [1 + (dice.fraction() - 0.5) / 25, dice.pick([0, 0, 8])];
    const seen = (watts) => Math.abs(watts) < deadBand ? 0 : gain * watts;
    add("battery", VIA.pack(bank), () => battery(voltage, seen(wattsOf()), soc, { full_capacity: ah }));
  };

  const name = dice.pick([undefined, undefined, "house"]);
  const hasShunt = dice.chance(0.5);
  // Under a shunt, a pack may have no cable, and the packs' charges may have drifted.
  const read = hasShunt && dice.chance(0.3) ? sizes.slice(0, -1) : sizes;
  for (const ah of read) {
    for (let i = 0; i < series; i++) addPack(name, volts, ah, hasShunt ? 70 : 55, () => now.house * ah / all / series);
  }
  if (hasShunt) add("battery", VIA.cable(), () => battery(volts * series, now.house, 55));
  add("charger", VIA.cable(), () => ({ voltage: volts * series, power: now.sun }));
  const second = dice.pick([undefined, undefined, "shunt", "pack", "named pack"]);
  const secondVolts = dice.pick([12.7, 13.3, 26.5]);
  if (second === "shunt") add("battery", VIA.cable(), () => battery(secondVolts, now.other, 100));
  else if (second) addPack(second === "pack" ? undefined : "bow", secondVolts, 60, 100, () => now.other);

  const site = new ModelledSite(devices);
  const errors = [];
  for (let change = 0; change < changes; change++) {
    const load = dice.pick([15, 60, 2000 * dice.fraction(), 2000 * dice.fraction()]);
    now.sun = Math.round(dice.pick([0, 1500 * dice.fraction()]));
    [now.house, now.other] = [now.sun - load, second ? -dice.pick([0, 0, 3, 25]) : 0];
    const reads = Object.entries(readers).map(([id, read]) => [id, dice.chance(0.03) ? null : read()]);
    const { totals, doubts } = site.run(dice.pick([12, 12, 30, 100]), Object.fromEntries(reads));
    for (const [total, right] of Object.entries({ battery_power: now.house + now.other, soc: 55 })) {
      const tolerance = total === "soc" ? 1 : 70 + 0.03 * Math.abs(right);
      const isWarnedOf = doubts.some(({ totals }) => totals.includes(total));
      const outcome = typeof totals[total] !== "number"
        ? "missing"
        : Math.abs(totals[total] - right) <= tolerance
        ? "right"
        : isWarnedOf
        ? "warned"
        : "wrong";
      tally[outcome] = (tally[outcome] ?? 0) + 1;
      if (outcome === "wrong") {
        errors.push({ seed, change, total, right, shown: totals[total], reads, model: site.bus.model });
      }
    }
  }
  return errors;
}
