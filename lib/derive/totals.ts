// The site as a whole, from the kinds of its devices and the names of their quantities.
import type { DeviceInfo, QuantityInfo } from "../model/device.ts";
import type { Value } from "../model/reading.ts";
import type { SiteState } from "../model/state.ts";
import { roundTo } from "../util/decimal.ts";
import { BatteryBanks, isSameVoltage } from "./battery_banks.ts";
import type { TotalsConfig } from "./config.ts";
import { Window } from "./window.ts";

export const TOTALS: Record<string, QuantityInfo> = {
  production: { unit: "W" },
  ac_in_power: { unit: "W" },
  consumption: { unit: "W" },
  battery_power: { unit: "W" },
  soc: { unit: "%" },
  time_to_empty: { unit: "s" },
  time_to_full: { unit: "s" },
};

/** Victron's monitors stop there too. */
const LONGEST = 240 * 3600;

/** Undefined where the site has no such flow, and null where it has one that is not known just now. */
type Flow = number | null | undefined;

function sum(flows: Flow[]): Flow {
  const present = flows.filter((flow) => flow !== undefined);
  if (!present.length) return undefined;
  return present.includes(null) ? null : roundTo(present.reduce((a, b) => a! + b!)!, 1);
}

/** One moment's devices, and what they read. */
class Survey {
  constructor(private devices: DeviceInfo[], private state: SiteState) {}

  ofKind(...kinds: DeviceInfo["kind"][]): string[] {
    return this.devices.filter(({ kind }) => kinds.includes(kind)).map(({ id }) => id);
  }

  /** A device that is live and has no value for it does not measure it. One that has never spoken is `expected` to. */
  flow(device: string, quantity: string, expected = false): Flow {
    const metric = this.state.metrics[`${device}.${quantity}`];
    const { quantities } = this.devices.find(({ id }) => id === device) ?? {};
    if (!metric) {
      return quantities?.[quantity] || (expected && !Object.keys(quantities ?? {}).length) ? null : undefined;
    }
    if (metric.stale) return metric.value === null && !expected ? undefined : null;
    if (typeof metric.value === "number") return metric.value * (metric.unit === "kW" ? 1000 : 1);
    return expected ? null : undefined;
  }

  /** However old. */
  last(device: string, quantity: string): number | undefined {
    const value = this.state.metrics[`${device}.${quantity}`]?.value;
    return typeof value === "number" ? value : undefined;
  }

  isOff(device: string): boolean {
    const metric = this.state.metrics[`${device}.state`];
    return metric?.value === "off" && !metric.stale;
  }
}

export class Totals {
  #banks = new BatteryBanks();
  #current = new Window(60_000);
  #capacity?: { of: string; ah: number };

  constructor(private config: TotalsConfig) {}

  /** To be called once a second. Gives the quantities that the site's devices allow. */
  work(all: DeviceInfo[], state: SiteState, monotonic: number): Record<string, Value> {
    const survey = new Survey(all.filter(({ id }) => !this.config.ignore?.includes(id)), state);
    const batteries = this.#batteries(survey);
    const battery = sum(batteries.map((id) => survey.flow(id, "power", true) ?? null));
    const production = productionOf(survey, batteries);
    const acIn = acInputOf(survey);
    const values: Record<string, Flow> = {
      production,
      ac_in_power: acIn,
      consumption: consumptionOf(survey, sum([production, acIn]), battery),
      battery_power: battery,
      ...this.#charge(survey, batteries, monotonic),
    };
    return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Record<
      string,
      Value
    >;
  }

  /** The devices whose power adds up to the battery's. Those of the main bank come first. */
  #batteries(survey: Survey): string[] {
    if (this.config.battery) return this.config.battery;
    // A GX has been told by its owner which battery is the system's.
    const system = survey.ofKind("system").find((id) => survey.last(id, "power") !== undefined);
    if (system) return [system];
    const monitors = survey.ofKind("battery").flatMap((id) => {
      const power = survey.flow(id, "power", true);
      return power === undefined ? [] : [{ id, power, voltage: survey.last(id, "voltage") }];
    });
    const volts = (bank: { voltage?: number }[]) => Math.round((bank[0].voltage ?? 0) / 12);
    return this.#banks.counted(monitors).sort((a, b) => volts(b) - volts(a)).flat().map(({ id }) => id);
  }

  #charge(survey: Survey, [main, ...others]: string[], monotonic: number): Record<string, Flow> {
    const soc = main ? survey.flow(main, "soc") : undefined;
    if (soc === undefined) return {};
    const [current, consumed, timeToGo] = ["current", "consumed", "time_to_go"].map((name) => survey.flow(main, name));
    // Near full, the quotient is mostly rounding.
    if (soc !== null && consumed && soc < 97) this.#capacity = { of: main, ah: consumed / (1 - soc / 100) };
    const parallel = this.config.capacity
      ? others.filter((id) => isSameVoltage(survey.last(id, "voltage"), survey.last(main, "voltage")))
      : [];
    const amps = sum([current, ...parallel.map((id) => survey.flow(id, "current"))]);
    if (soc === null || typeof amps !== "number") return { soc, time_to_empty: null, time_to_full: null };

    this.#current.add(monotonic, amps);
    const mean = this.#current.mean();
    const capacity = this.config.capacity ?? (this.#capacity?.of === main ? this.#capacity.ah : undefined);
    const timeFor = (ah: Flow) => {
      const seconds = typeof ah === "number" ? 3600 * ah / Math.abs(mean) : Infinity;
      return seconds < LONGEST ? 60 * Math.round(seconds / 60) : null;
    };
    const toFull = this.config.capacity ? this.config.capacity * (1 - soc / 100) : consumed;
    return {
      soc,
      // The monitor knows the battery's floor, and how its capacity shrinks under load.
      time_to_empty: mean < 0 && amps < 0 ? timeToGo ?? timeFor(capacity && capacity * soc / 100) : null,
      time_to_full: mean > 0 && amps > 0 && soc < 100 ? timeFor(toFull) : null,
    };
  }
}

function productionOf(survey: Survey, batteries: string[]): Flow {
  const systems = survey.ofKind("system").slice(0, 1);
  // A DC-DC charger that draws on a counted battery only moves energy about.
  const isTransfer = (id: string) =>
    batteries.some((battery) => isSameVoltage(survey.last(battery, "voltage"), survey.last(id, "input_voltage"))) &&
    !batteries.every((battery) => isSameVoltage(survey.last(battery, "voltage"), survey.last(id, "voltage")));
  const chargers = survey.ofKind("charger", "dc_source").filter((id) => !isTransfer(id))
    .map((id) => survey.flow(id, "power", true) === null && survey.isOff(id) ? 0 : survey.flow(id, "power", true));
  const direct = [...chargers, ...survey.ofKind("inverter").map((id) => survey.flow(id, "array_power"))];
  const bySystem = (...quantities: string[]) =>
    systems.flatMap((id) => quantities.map((quantity) => survey.flow(id, quantity)));
  // A GX's DC totals are the sums of its chargers, so they count only where those are not read themselves.
  const dc = sum(direct) === undefined ? bySystem("pv_power", "charger_power", "alternator_power") : direct;
  return sum([...dc, ...bySystem("pv_on_output_power", "pv_on_grid_power")]);
}

/** What comes from shore, grid or generator. */
function acInputOf(survey: Survey): Flow {
  const metered = sum(
    survey.ofKind("system").slice(0, 1).flatMap((
      id,
    ) => [survey.flow(id, "grid_power"), survey.flow(id, "generator_power")]),
  );
  if (metered !== undefined) return metered;
  return sum(
    survey.ofKind("inverter").map((id) => {
      const [input, dc] = [survey.flow(id, "ac_in_power"), survey.flow(id, "power")];
      // One that charges, and does not say what it takes in, takes in at least that.
      return input === undefined && survey.last(id, "ac_in_voltage") !== undefined ? dc && Math.max(0, dc) : input;
    }),
  );
}

/** What comes in and does not go into the battery is used, losses included. */
function consumptionOf(survey: Survey, inflow: Flow, battery: Flow): Flow {
  if (inflow === undefined || battery === undefined) {
    return sum(
      survey.ofKind("system").slice(0, 1).flatMap((
        id,
      ) => [survey.flow(id, "ac_load_power"), survey.flow(id, "dc_load_power")]),
    );
  }
  if (inflow === null || battery === null) return null;
  // Devices disagree by a few percent. By more, something charges the battery that Skerry does not see.
  return inflow - battery < -(25 + 0.1 * Math.abs(battery)) ? null : roundTo(Math.max(0, inflow - battery), 1);
}

export { SITE as TOTALS_DEVICE } from "../model/reading.ts";
