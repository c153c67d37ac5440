import type { DataBus } from "../bus/data_bus.ts";
import { RING_SECONDS } from "../bus/ring.ts";
import type { Store } from "../store/store.ts";
import { windows } from "./paging.ts";

/** Refills the bus's last ten minutes from history, so that a restart leaves only its own gap in the live charts. */
export async function preloadRing(bus: DataBus, store: Store, now: number): Promise<void> {
  const to = Math.floor(now / 1000);
  for (const device of await store.devices()) {
    // Its units tell measurements from positions, and its source may not have spoken yet.
    bus.privacy.describe(device, true);
    const quantities = Object.keys(device.quantities);
    const metrics = quantities.map((quantity) => `${device.id}.${quantity}`);
    for await (const all of windows(store, metrics, to - RING_SECONDS, to)) {
      all.forEach(({ seconds, values }, i) => {
        bus.preload(
          seconds.map((second, n) => ({
            device: device.id,
            time: second * 1000,
            values: { [quantities[i]]: values[n] },
          })),
          device.quantities[quantities[i]].unit,
        );
      });
    }
  }
}
