import type { Dice } from "../dice.ts";
import { portOf } from "./cables.ts";
import { PORTAL } from "./gx.ts";
import type { AcMeter, Charger, Monitor, PowerSystem } from "./power_system.ts";

export const ZONE = "Europe/Oslo";

/** A config that names the devices and says nothing of how they fit together, as most owners' do. */
export class SiteConfig {
  /** The unit in which the turbine's counter is read. */
  unit: "Wh" | "kWh" = "Wh";
  unitChanges = 0;
  #devices: (Charger | Monitor | AcMeter | "gx")[];
  #batch?: string;

  constructor(private system: PowerSystem, private dice: Dice) {
    const isBehindFirst = (device: Charger | Monitor) =>
      device === system.inverters[1] && system.inverters[1].inverter === "voltronic";
    this.#devices = [...system.chargers, ...system.monitors].filter((device) =>
      device.reach !== "gx" && !isBehindFirst(device)
    );
    if (system.acMeter) this.#devices.push(system.acMeter);
    if (system.gx) this.#devices.push("gx");
    this.#batch = dice.pick([undefined, "30s", "30s", "2m"]);
    this.shuffle();
  }

  shuffle(): void {
    const left = this.#devices;
    this.#devices = [...left].map(() => left.splice(this.dice.between(0, left.length - 1), 1)[0]);
  }

  text(): string {
    const sources = this.#devices.map((device) => this.#sourceOf(device));
    // The display may lose its history ten times in a day, which the usual budget for refilling does not cover.
    return JSON.stringify({ site: { timezone: ZONE }, sources, link: { batch: this.#batch, refill: "500MB" } });
  }

  #sourceOf(device: Charger | Monitor | AcMeter | "gx"): object {
    if (device === "gx") {
      return { id: "gx", type: "venus-mqtt", connect: "mqtt://127.0.0.1", portal: PORTAL, interval: "10s" };
    }
    const place = { id: device.id, connect: `tcp://127.0.0.1:${portOf(this.system, device)}` };
    const modbus = (kind: string, registers: object) => (
      {
        ...place,
        type: "modbus",
        kind,
        interval: "10s",
        registers: { power: { address: 0, type: "i16" }, ...registers },
      }
    );
    if (!("reach" in device)) return { ...place, type: "modbus", profile: "eastron-sdm120", interval: "10s" };
    if ("inverter" in device) {
      const make = device.inverter === "deye" ? { type: "modbus", profile: "deye-hybrid" } : { type: "voltronic" };
      return { ...place, ...make, interval: "15s" };
    }
    if ("pack" in device) return { ...place, type: "jbd-bms", interval: "15s" };
    if (!("counter" in device)) {
      const current = { address: 2, type: "i16", divisor: 10 };
      return modbus("battery", { voltage: { address: 1, divisor: 100 }, current, soc: { address: 3, divisor: 10 } });
    }
    const energy = { address: 1, type: "u32", unit: this.unit, divisor: this.unit === "Wh" ? 1 : 1000 };
    return device.isWind ? modbus("charger", { energy }) : { ...place, type: "vedirect" };
  }
}
