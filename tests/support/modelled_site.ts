import { DataBus } from "../../lib/bus/data_bus.ts";
import { SiteMemory } from "../../lib/derive/site_memory.ts";
import { Lookout } from "../../lib/sites/lookout.ts";
import { configOf } from "./watched_site.ts";

let ports = 0;
const modbus = (host, profile) => ({ type: "modbus", connect: `tcp://${host}.test`, profile, unit: 1 + ports++ % 200 });
/** Config entries for each way in which a device can be read. Nothing connects to them. */
export const VIA = {
  gx: (service) => modbus("gx", `victron-${service}`),
  cable: () => ({ type: "vedirect", connect: `/dev/ttyUSB${ports++}` }),
  pack: (bank) => ({ ...modbus("rack", "pace-bms"), bank }),
  can: (bank) => ({ type: "battery-can", connect: `can://can${ports++}`, bank }),
  profile: (profile, more) => ({ ...modbus(`device${ports}`, profile), ...more }),
  tristar: () => modbus("tristar", "tristar-mppt"),
};

/** A site's totals, a second at a time. Each device is `[kind, values, source]`, and is posted if it has no source. */
export class ModelledSite {
  #now = Date.UTC(2026, 2, 2);
  #clock = { now: () => this.#now, monotonic: () => this.#now };

  constructor(devices, config = {}, memoryFile) {
    Object.assign(this, { devices, config, memoryFile });
    this.reads = Object.fromEntries(Object.entries(devices).map(([id, [, values]]) => [id, values]));
    this.restart();
  }

  restart() {
    this.bus = new DataBus("cabin", this.#clock, () => {});
    for (const [id, [kind]] of Object.entries(this.devices)) {
      this.bus.describe({ id, name: id, kind, interval: 1000, address: "here", quantities: {} });
    }
    this.lookout = new Lookout(this.#parsed(), {
      bus: this.bus,
      alarms: { book: { review() {} }, show() {} },
      clock: this.#clock,
      sourceOf: (id) => id,
      history: () => ({ saving: true }),
      memory: new SiteMemory(this.memoryFile && { path: this.memoryFile, log() {} }),
    });
    return this;
  }

  #parsed() {
    const own = Object.entries(this.devices).flatMap(([id, [, , source]]) => source ? [{ id, ...source }] : []);
    const posted = Object.keys(this.devices).filter((id) => !this.devices[id][2] && !id.startsWith("venus_"));
    return configOf(JSON.stringify({ posted, ...this.config, sources: [...own, ...this.config.sources ?? []] }));
  }

  /** Puts a line from a warning into the config, as the owner would. */
  follow(line) {
    this.config = { ...this.config, totals: { ...this.config.totals, ...configOf(line).totals } };
    this.lookout.configure(this.#parsed());
    return this.run(2);
  }

  /** A device whose values are null is silent. */
  run(seconds = 2, reads = {}) {
    Object.assign(this.reads, reads);
    for (let i = 0; i < seconds; i++) {
      this.#now += 1000;
      for (const [device, values] of Object.entries(this.reads)) {
        if (values) this.bus.publish({ device, time: this.#now, values });
      }
      this.lookout.look();
    }
    return this;
  }

  get totals() {
    const own = Object.entries(this.bus.state().metrics).filter(([id]) => id.startsWith("site."));
    return Object.fromEntries(own.map(([id, { value }]) => [id.slice(5), value]));
  }

  get doubts() {
    return this.bus.model?.doubts ?? [];
  }
}
