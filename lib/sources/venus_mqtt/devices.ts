import { DeviceFeed } from "../device_feed.ts";
import { Identities } from "../identities.ts";
import type { SourceContext } from "../source.ts";
import type { VenusConfig } from "./config.ts";
import { type Gx, type GxService, MAX_SERVICES, nameOf, serialOf } from "./gx.ts";
import { nameDevices } from "./naming.ts";
import { quantitiesOf } from "./quantities.ts";
import { SERVICES } from "./services.ts";
import { Sleepers } from "./sleepers.ts";

/** A service's paths come one by one. Until they stop, it could be taken for another, or show half of a sum. */
const SETTLE = 400;
const SERIAL_PATIENCE = 10_000;

/** The devices of one GX, as the rest of Skerry sees them. */
export class GxDevices {
  #feeds = new Map<string, DeviceFeed>();
  /** Stands for the devices to come, and says why there are none. */
  #placeholder?: DeviceFeed;
  #identities: Identities;
  #sleepers = new Sleepers();
  #services = new Map<string, GxService>();
  /** The ids that were last given out, and for which services. */
  #named = { key: "", ids: [] as (string | undefined)[] };
  /** A service keeps its serial number through a moment without one, and while its paths are taken away. */
  #serials = new WeakMap<GxService, string | undefined>();

  constructor(
    private config: VenusConfig,
    private address: string,
    private interval: number,
    private context: SourceContext,
  ) {
    this.#placeholder = new DeviceFeed({ id: config.id, name: config.name, kind: "system", address }, context);
    this.#identities = context.identities ?? new Identities();
  }

  publish(gx: Gx): void {
    const now = this.context.clock.monotonic();
    const services = [...gx.services.values()].filter((service) =>
      this.#serials.has(service) || now - service.grown >= SETTLE
    );
    const ids = this.#idsOf(services, now);
    const warning = gx.overflowed
      ? `The GX has more than the limit of ${MAX_SERVICES} devices. Set "services".`
      : undefined;
    services.forEach((service, i) => {
      const id = ids[i];
      if (!id || now - service.grown < SETTLE) return;
      const decoded = quantitiesOf(service.type, service.paths);
      if (!Object.keys(decoded.values).length) return this.#absent(id, "The GX has no values for it", now);
      const feed = this.#feedOf(id, service);
      this.#services.set(id, service);
      if (service.paths.get("Connected") === 0) return this.#absent(id, "The GX has lost its connection to it", now);
      this.#sleepers.heard(id, service.type, decoded.values.power, now);
      feed.publish(decoded, warning);
    });
    for (const id of this.#feeds.keys()) if (!ids.includes(id)) this.#absent(id, "It is no longer on the GX", now);
    if (gx.services.size === services.length) {
      this.#placeholder?.fail("The GX answers, and has no device that Skerry is set to read");
    }
  }

  /** The service that a device last was. */
  serviceOf(device: string): GxService | undefined {
    return this.#services.get(device);
  }

  down(reason: string): void {
    for (const feed of [this.#placeholder, ...this.#feeds.values()]) feed?.down(reason);
  }

  #absent(id: string, reason: string, now: number): void {
    const feed = this.#feeds.get(id);
    if (this.#sleepers.isAsleep(id, now)) feed?.asleep("It is off for the night");
    else feed?.down(reason);
  }

  #idsOf(services: GxService[], now: number): (string | undefined)[] {
    const candidates = services.map((service) => {
      const serial = serialOf(service) ?? this.#serials.get(service);
      this.#serials.set(service, serial);
      return {
        type: service.type,
        instance: service.instance,
        serial,
        overdue: now - service.appeared > SERIAL_PATIENCE,
      };
    });
    const key = JSON.stringify(candidates);
    if (key !== this.#named.key) this.#named = { key, ids: nameDevices(this.config.id, candidates, this.#identities) };
    return this.#named.ids;
  }

  #feedOf(id: string, service: GxService): DeviceFeed {
    const { type, instance } = service;
    const details = { name: nameOf(service), address: `${this.address} ${type}/${instance}` };
    this.#placeholder = void this.#placeholder?.retire();
    const feed = this.#feeds.getOrInsertComputed(
      id,
      () => new DeviceFeed({ id, kind: SERVICES[type].kind, interval: this.interval, ...details }, this.context),
    );
    feed.update(details);
    return feed;
  }
}
