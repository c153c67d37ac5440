import { isName, type Reading } from "../model/reading.ts";
import { ByteReader, ByteWriter, DamageError } from "../store/codec/bytes.ts";

/** A backlog may name metrics that the site has since dropped, so this is above a site's own limit. */
const MAX_NAMES = 20_000;
const NAMES_PER_DEFINITION = 1000;

export interface NamedDevice {
  number: number;
  id: string;
  /** Its metrics, in the order in which they were named. */
  metrics: NamedMetric[];
  byQuantity: Map<string, NamedMetric>;
}

export interface NamedMetric {
  number: number;
  device: NamedDevice;
  quantity: string;
}

/** Numbers for devices and metrics, agreed for one connection or one spool file, so that each name is sent once. */
export class Names {
  readonly devices: NamedDevice[] = [];
  readonly metrics: NamedMetric[] = [];
  #byId = new Map<string, NamedDevice>();

  /** Numbers whatever is new in the readings. Returns the definitions that the reader must `learn` first. */
  define(readings: Reading[]): Uint8Array[] {
    const first = this.metrics.length;
    for (const { device, values } of readings) for (const quantity in values) this.#metric(device, quantity);
    const definitions: Uint8Array[] = [];
    for (let start = first; start < this.metrics.length; start += NAMES_PER_DEFINITION) {
      const out = new ByteWriter();
      out.unsigned(start);
      let previous = "";
      for (const { device, quantity } of this.metrics.slice(start, start + NAMES_PER_DEFINITION)) {
        out.text(device.id === previous ? "" : previous = device.id);
        out.text(quantity);
      }
      definitions.push(out.finish());
    }
    return definitions;
  }

  learn(definition: Uint8Array): void {
    const input = new ByteReader(definition);
    if (input.unsigned() !== this.metrics.length) throw new DamageError("names are out of step");
    for (let device = ""; !input.done;) {
      const [expected, quantity] = [this.metrics.length, (device = input.text() || device, input.text())];
      const valid = isName(device) && isName(quantity) && expected < MAX_NAMES;
      if (!valid || this.#metric(device, quantity).number !== expected) {
        throw new DamageError("a name is invalid, repeated or one too many");
      }
    }
  }

  /** A device that `define` has seen. */
  device(id: string): NamedDevice {
    return this.#byId.get(id)!;
  }

  #metric(id: string, quantity: string): NamedMetric {
    const device = this.#byId.getOrInsertComputed(id, () => (
      this.devices[this.devices.length] = { number: this.devices.length, id, metrics: [], byQuantity: new Map() }
    ));
    return device.byQuantity.getOrInsertComputed(quantity, () => {
      const metric = { number: this.metrics.length, device, quantity };
      this.metrics.push(metric);
      device.metrics.push(metric);
      return metric;
    });
  }
}
