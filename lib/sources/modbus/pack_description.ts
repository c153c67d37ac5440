import type { DeviceInfo } from "../../model/device.ts";
import { standardUnit } from "../../model/quantities.ts";
import type { Value } from "../../model/reading.ts";
import type { SourceContext } from "../source.ts";

/** A profile has room for more cells and sensors than most packs have, so a pack is described by what it has told. */
export class PackDescription {
  #told: DeviceInfo["quantities"] = {};

  /** `whole` has all of the profile's quantities. */
  constructor(private whole: DeviceInfo, private sink: SourceContext["sink"]) {
    sink.describe({ ...whole, quantities: {} });
  }

  /** Gives the values to publish, with null for any that the pack has stopped telling. */
  complete(values: Record<string, Value>): Record<string, Value> {
    const added = Object.keys(values).filter((name) => !Object.hasOwn(this.#told, name));
    if (added.length) {
      const infoOf = (name: string) => [name, this.whole.quantities[name] ?? { unit: standardUnit(name) }];
      this.#told = { ...this.#told, ...Object.fromEntries(added.map(infoOf)) };
      this.sink.describe({ ...this.whole, quantities: this.#told });
    }
    return Object.fromEntries(Object.keys(this.#told).map((name) => [name, values[name] ?? null]));
  }
}
