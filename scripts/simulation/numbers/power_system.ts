// A site's true flows, in watts. Its parts lose nothing, so they always add up.
import { HOUR, MINUTE } from "../../../lib/util/duration.ts";
import { Fallible, type Stage } from "../stage.ts";

/** The flows change this often, and hold still between. */
export const STEP = 2 * MINUTE;

/** How a device is read. A GX knows nothing of one that is only on a cable. */
export type Reach = "gx" | "cable" | "both";

/** What a charger has made, in kWh, as its counters show it. */
export class Counter {
  /** All that it has truly made since the world began. */
  made = 0;
  /** What its lifetime counter shows beyond that. */
  offset: number;
  /** A wrong value that the next readings show. */
  glitch = { kWh: 0, readings: 0 };
  #madeAtMidnight = 0;

  constructor(offset: number) {
    this.offset = offset;
  }

  get today(): number {
    return this.made - this.#madeAtMidnight;
  }

  /** Its own midnight, which is not the site's. */
  beginDay(): void {
    this.#madeAtMidnight = this.made;
  }

  readLifetime(): number {
    return Math.max(0, this.offset + this.made + (this.glitch.readings-- > 0 ? this.glitch.kWh : 0));
  }
}

export interface Charger {
  id: string;
  reach: Reach;
  isWind: boolean;
  peak: number;
  /** All that it makes, and what of that leaves by its own load terminals. */
  power: number;
  loadOutput?: number;
  /** Where it is the solar input of an all-in-one inverter. */
  inverter?: "deye" | "voltronic";
  counter: Counter;
  cable: Fallible<"silent">;
}

export interface Monitor {
  id: string;
  reach: Reach;
  /** Its share of the house bank's power. A starter battery has none. */
  share: number;
  volts: number;
  power: number;
  charge: number;
  cable: Fallible<"silent">;
  /** Where it is a pack's own BMS: the pack's Ah, and by how many points its charge is off the bank's. */
  pack?: { capacity: number; lead: number };
}

/** On an all-in-one inverter's AC input, or on its output. */
export interface AcMeter {
  id: "grid" | "kitchen";
  cable: Fallible<"silent">;
}

export class PowerSystem {
  readonly volts: number;
  readonly gx?: Fallible<"silent">;
  readonly chargers: Charger[] = [];
  readonly monitors: Monitor[] = [];
  /** Only a GX or an all-in-one inverter reads the AC side. `generator` is the part of `input` that has a port of its own. */
  ac?: { solarAt?: "Output" | "Grid" | "Genset"; solar: number; input: number; generator?: number; load: number };
  acMeter?: AcMeter;
  dcLoad = 0;
  steppedAt = 0;
  charge: number;

  constructor(private stage: Stage, hasInverters: boolean) {
    const { dice } = stage;
    [this.volts, this.charge] = [dice.pick(hasInverters ? [25.6, 51.2] : [12.8, 25.6, 51.2]), dice.between(40, 80)];
    this.gx = !hasInverters && dice.chance(0.6) ? new Fallible("GX", stage) : undefined;
    const reach = () => this.gx ? dice.pick<Reach>(["gx", "gx", "gx", "both", "cable"]) : "cable";
    const cable = (id: string) => new Fallible<"silent">(`cable to ${id}`, stage);
    const charger = (id: string, reach: Reach, isWind: boolean) =>
      this.chargers.push({
        id,
        reach,
        isWind,
        peak: dice.between(200, 1500),
        power: 0,
        loadOutput: !isWind && reach === "cable" && dice.chance(0.3) ? 0 : undefined,
        counter: new Counter(dice.between(1, 900)),
        cable: cable(id),
      });
    const solar = ["roof", "ground"].slice(0, hasInverters ? dice.pick([0, 0, 1]) : dice.between(1, 2));
    for (const id of solar) charger(id, reach(), false);
    if (dice.chance(hasInverters ? 0.15 : 0.6)) charger("turbine", "cable", true);

    const monitor = (id: string, reach: Reach, share: number, volts: number) =>
      this.monitors.push({ id, reach, share, volts, power: 0, charge: 100, cable: cable(id) });
    const share = dice.pick([0.49, 0.35]);
    const hasShunt = this.gx || dice.chance(hasInverters ? 0.25 : 0.6);
    if (hasShunt) monitor("house", this.gx ? dice.pick<Reach>(["gx", "gx", "both"]) : "cable", 1, this.volts);
    const sizes = dice.chance(hasShunt || hasInverters ? 0.3 : 0.6) ? this.#drawPacks() : [];
    const bank = sizes.reduce((sum, ah) => sum + ah, 0);
    sizes.forEach((capacity, n) => {
      monitor(`pack_${n + 1}`, "cable", capacity / bank, this.volts);
      // Under a shunt, all have drifted. Without one, only their mean by capacity is right.
      const lead = hasShunt ? -8 : sizes.length < 2 ? 0 : n ? 1.5 : -1.5 * (bank - capacity) / capacity;
      this.monitors.at(-1)!.pack = { capacity, lead };
    });
    if (!hasShunt && !sizes.length && !hasInverters) {
      ["port", "starboard"].forEach((id, n) => monitor(id, "cable", n ? share : 1 - share, this.volts));
    }
    if (dice.chance(hasInverters ? 0.1 : 0.4)) monitor("starter", reach(), 0, dice.pick([12.7, 25.4]));
    if (this.gx && dice.chance(0.7)) {
      this.ac = {
        solarAt: dice.pick([undefined, undefined, "Output", "Grid", "Genset"] as const),
        solar: 0,
        input: 0,
        load: 0,
      };
    }
    if (hasInverters) this.#drawInverters();
  }

  #drawInverters(): void {
    const { stage, stage: { dice } } = this;
    const [inverter, peak] = [dice.pick(["deye", "deye", "voltronic"] as const), dice.between(1000, 2500)];
    const cable = (id: string) => new Fallible<"silent">(`cable to ${id}`, stage);
    for (const id of ["hybrid", "hybrid_2"].slice(0, dice.pick([1, 1, 2]))) {
      // One Voltronic answers for its whole set.
      const own = inverter === "voltronic" && this.inverters[0]?.cable || cable(id);
      const counter = new Counter(dice.between(20, 900));
      this.chargers.push({ id, inverter, reach: "cable", isWind: false, peak, power: 0, counter, cable: own });
    }
    this.ac = { solar: 0, input: 0, load: 0, ...inverter === "deye" && { generator: 0 } };
    const id = dice.pick([undefined, undefined, "grid", "kitchen"] as const);
    this.acMeter = id && { id, cable: cable(id) };
  }

  get inverters(): Charger[] {
    return this.chargers.filter(({ inverter }) => inverter);
  }

  /** In Ah. A BMS counts to 327 A, so a low voltage takes more packs. */
  #drawPacks(): number[] {
    const equal = [200, 200];
    return this.stage.dice.pick(
      this.volts > 50 ? [[280], equal, [50, 280]] : this.volts > 20 ? [equal, [50, 280]] : [equal],
    );
  }

  get production(): number {
    return this.chargers.reduce((sum, { power }) => sum + power, this.ac?.solar ?? 0);
  }

  get consumption(): number {
    return this.chargers.reduce((sum, { loadOutput = 0 }) => sum + loadOutput, this.dcLoad + (this.ac?.load ?? 0));
  }

  get batteryPower(): number {
    return this.production + (this.ac?.input ?? 0) - this.consumption;
  }

  /** Books the step that has passed, and draws the next. */
  step(): void {
    const { dice, time } = this.stage;
    this.steppedAt = time.now;
    for (const { counter, power } of this.chargers) counter.made += power / 1000 * STEP / HOUR;
    this.charge = Math.min(98, Math.max(15, this.charge + this.batteryPower / 200 * STEP / HOUR));
    // The sun rises every six hours, so that a short run has both its day and its night.
    const sun = Math.max(0, Math.sin(2 * Math.PI * time.now / (6 * HOUR))) * dice.between(50, 100) / 100;
    for (const charger of this.chargers) {
      charger.power = Math.round(charger.peak * (charger.isWind ? dice.fraction() : sun));
      if (charger.loadOutput !== undefined) charger.loadOutput = dice.between(0, 90);
    }
    // An inverter cannot see what is taken from the bank beside it.
    this.dcLoad = this.inverters.length && !this.monitors.some(({ share }) => share) ? 0 : dice.between(30, 400);
    const { ac } = this;
    if (ac) {
      if (dice.chance(0.1)) ac.input = dice.pick([0, 0, 1800]);
      if (ac.generator !== undefined && dice.chance(0.2)) {
        [ac.input, ac.generator] = dice.pick([[0, 0], [1800, 0], [-900, 0], [2400, 2400]]);
      }
      ac.generator &&= ac.input === ac.generator ? ac.generator : 0;
      ac.load = dice.between(0, 1200);
      // Solar on the input side makes nothing while that is dead.
      ac.solar = ac.solarAt === "Output" || (ac.solarAt && ac.input) ? Math.round(2000 * sun) : 0;
    }
    for (const monitor of this.monitors) {
      if (!monitor.share) continue;
      [monitor.power, monitor.charge] = [this.batteryPower * monitor.share, this.charge + (monitor.pack?.lead ?? 0)];
    }
  }
}
