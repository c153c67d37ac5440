import { Dice } from "../../scripts/simulation/dice.ts";
import { ModelledSite, VIA } from "./modelled_site.ts";

/** A site drawn from a seed, which knows its true flows. Each device reads them with a small error of its own. */
export function drawSite(seed) {
  const dice = new Dice(seed);
  const gx = dice.pick([undefined, "modbus", "mqtt"]);
  const volts = dice.pick([12.8, 25.6, 51.2]);
  const [devices, readers, levels] = [{}, {}, []];
  const level = (most) => {
    const one = { most, watts: 0 };
    return (levels.push(one), one);
  };
  const add = (kind, source, read, id = `${dice.pick(["a", "m", "z"])}${Object.keys(devices).length}`) => {
    const gain = 1 + (dice.fraction() - 0.5) / 50;
    devices[id] = [kind, undefined, source];
    readers[id] = () => read((watts) => Math.round(watts * gain));
  };
  const onGx = (kind, service, read) =>
    gx === "mqtt"
      ? add(kind, undefined, read, `venus_${service}_${Object.keys(devices).length}`)
      : add(kind, VIA.gx(service), read);
  const total = (all) => all.reduce((sum, { watts }) => sum + watts, 0);

  const sun = level(1);
  const chargers = Array.from({ length: dice.between(1, 4) }, () => {
    const [size, isSolar] = [dice.pick([300, 500, 500, 1200]), dice.chance(0.7)];
    const weather = isSolar ? sun : level(1);
    const charger = {
      isKnown: gx && isSolar && dice.chance(0.8),
      get watts() {
        return size * weather.watts;
      },
    };
    const read = (seen) => ({ voltage: volts, power: seen(charger.watts) });
    if (charger.isKnown && (gx === "mqtt" || dice.chance(0.5))) onGx("charger", "solarcharger", read);
    if (!charger.isKnown || dice.chance(0.3)) {
      add("charger", dice.pick([VIA.cable, () => undefined, ...charger.isKnown ? [] : [VIA.tristar]])(), read);
    }
    if (dice.chance(0.15)) add("dc_source", VIA.cable(), read);
    return charger;
  });
  const acSolar = gx && dice.chance(0.4) ? level(2500) : { watts: 0 };
  const acSide = dice.pick(["output", "grid", "genset"]);
  if (gx === "mqtt" && acSolar.most) onGx("meter", "pvinverter", (seen) => ({ power: seen(acSolar.watts) }));
  const shore = dice.chance(0.4) ? level(2000) : { watts: 0 };
  const multi = (seen) => ({ voltage: volts, ac_in_power: seen(shore.watts) });
  if (shore.most && gx) onGx("inverter", "vebus", multi);
  if (shore.most && (!gx || dice.chance(0.3))) add("inverter", undefined, multi);

  const load = level(3000);
  const house = () => total([...chargers, acSolar, shore]) - load.watts - 50;
  const monitor = (share) => (seen) => ({ voltage: volts, power: seen(share * house()), soc: 55 });
  const strings = dice.pick([[], [], [0.5, 0.5], [0.35, 0.65], [0.33, 0.33, 0.34]]);
  const anyhow = (read) =>
    gx && dice.chance(0.6) ? onGx("battery", "battery", read) : add("battery", VIA.cable(), read);
  for (const share of strings) anyhow(monitor(share));
  const wholes = dice.between(strings.length || gx ? 0 : 1, 2);
  for (let i = 0; i < wholes; i++) anyhow(monitor(1));
  const starter = dice.chance(0.5) ? level(30) : { watts: 0 };
  const starterVolts = dice.pick([12.9, 25.8]);
  if (starter.most) anyhow((seen) => ({ voltage: starterVolts, power: seen(-starter.watts), soc: 100 }));
  if (gx) {
    onGx("system", "system", (seen) => ({
      ...monitor(1)(seen),
      pv_power: seen(total(chargers.filter(({ isKnown }) => isKnown))),
      [`pv_on_${acSide}_power`]: seen(acSolar.watts),
      grid_power: seen(shore.watts),
    }));
  }

  const sources = gx === "mqtt" ? [{ id: "venus", type: "venus-mqtt", connect: "mqtt://gx.test" }] : [];
  const site = new ModelledSite(devices, { sources });
  return {
    site,
    /** Draws new weather and loads, and gives what the devices read and what is true. Now and then one is silent. */
    change() {
      for (const one of levels) one.watts = dice.chance(0.2) ? 0 : one.most * dice.fraction();
      const reads = Object.entries(readers).map(([id, read]) => [id, dice.chance(0.03) ? null : read()]);
      const truth = {
        production: total([...chargers, acSolar]),
        ac_in_power: shore.watts,
        battery_power: house() - starter.watts,
        consumption: load.watts + 50 + starter.watts,
        soc: 55,
      };
      return { reads: Object.fromEntries(reads), truth, seconds: dice.pick([8, 8, 20, 100]) };
    },
  };
}

/** Each total that is neither right, missing nor in doubt, over some changes of the weather. */
export function silentErrors(seed, changes, tally = {}) {
  const { site, change } = drawSite(seed);
  const errors = [];
  for (let i = 0; i < changes; i++) {
    const { reads, truth, seconds } = change();
    const { totals, doubts } = site.run(seconds, reads);
    const flowing = truth.production + truth.ac_in_power + Math.abs(truth.battery_power);
    for (const [name, right] of Object.entries(truth)) {
      const tolerance = name === "soc" ? 1 : 40 + 0.04 * (name === "consumption" ? flowing : Math.abs(right));
      const outcome = typeof totals[name] !== "number"
        ? "missing"
        : Math.abs(totals[name] - right) <= tolerance
        ? "right"
        : doubts.some(({ totals }) => totals.includes(name))
        ? "warned"
        : "wrong";
      tally[outcome] = (tally[outcome] ?? 0) + 1;
      if (outcome === "wrong") {
        errors.push({ seed, change: i, name, right, shown: totals[name], reads, model: site.bus.model });
      }
    }
  }
  return errors;
}
