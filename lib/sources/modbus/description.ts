import type { DeviceInfo } from "../../model/device.ts";
import { standardUnit } from "../../model/quantities.ts";
import type { Value } from "../../model/reading.ts";
import type { SourceContext } from "../source.ts";

/** A profile may have room for more cells, strings and ports than a device has. Those are described once it tells them. */
export class Description {
  #device: DeviceInfo;

  /** `device` has the quantities that every such device has. */
  constructor(device: DeviceInfo, private sink: SourceContext["sink"]) {
    sink.describe(this.#device = device);
  }

  /**
   * Gives the values to publish, with null for any that the device has stopped telling.
   * `offered` is all that the profile has.
   */
  complete(values: Record<string, Value>, offered: DeviceInfo["quantities"], interval?: number): Record<string, Value> {
    const told = this.#device.quantities;
    const added = Object.keys(values).filter((name) => values[name] !== null && !Object.hasOwn(told, name));
    if (added.length || (interval && interval !== this.#device.interval)) {
      const infoOf = (name: string) => [name, offered[name] ?? { unit: standardUnit(name) }];
      const quantities = { ...told, ...Object.fromEntries(added.map(infoOf)) };
      this.sink.describe(this.#device = { ...this.#device, quantities, ...interval && { interval } });
    }
    return Object.fromEntries(Object.keys(this.#device.quantities).map((name) => [name, values[name] ?? null]));
  }
}
