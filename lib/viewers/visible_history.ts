// History may hold values that the live view has never judged: imported, restored, or stored by an earlier release.
import type { DataBus } from "../bus/data_bus.ts";
import { classOf } from "../model/privacy/names.ts";
import type { Privacy } from "../model/privacy/privacy.ts";
import { splitMetric } from "../model/reading.ts";
import { END_OF_TIME } from "../util/duration.ts";
import type { Series } from "../store/series.ts";
import type { Store } from "../store/store.ts";
import { type Viewer, visibleOf } from "./visibility.ts";

/** The part of a store that answers questions. */
export type History = Pick<Store, "read" | "summarize" | "count" | "energy" | "devices" | "status">;

type Stored = { bus: DataBus; store: Store };

/** No metric has this name, so a store answers for it as for one with no values. */
const NOTHING = "";

const judged = new WeakMap<Store, Promise<void>>();

/** Shows the site's privacy each stored metric's last value, once. To be awaited before a visitor is given history. */
export async function judgeHistory({ bus: { privacy }, store }: Stored): Promise<void> {
  await judged.getOrInsertComputed(store, async () => {
    try {
      for (const device of await store.devices()) privacy.describe(device, true);
      for (const reading of await store.latest(END_OF_TIME - 1)) privacy.observe(reading);
    } catch (error) {
      judged.delete(store);
      throw error;
    }
  });
}

/** For when values have come into a store that the live view has not seen. */
export function judgeAgain(store: Store): void {
  judged.delete(store);
}

/** A site's history, in which private metrics have no values for a visitor. */
export function visibleHistory(viewer: Viewer, site: Stored): History {
  const { privacy } = site.bus;
  const asked = (metric: string) => privacy.hides(metric) ? NOTHING : metric;
  const store = () => judgeHistory(site).then(() => site.store);
  return viewer === "owner" ? site.store : {
    status: () => site.store.status(),
    summarize: async (metric, edges) => (await store()).summarize(asked(metric), edges),
    count: async (metric, edges) => (await store()).count(asked(metric), edges),
    async read(metrics, from, to) {
      const window = await (await store()).read(metrics, from, to);
      return { ...window, series: window.series.map((series, i) => visibleSeries(metrics[i], series, privacy)) };
    },
    async energy(edges) {
      return (await (await store()).energy(edges)).map((totals) => ({
        ...totals,
        energy: visibleOf(viewer, totals.energy, privacy),
        reverse: visibleOf(viewer, totals.reverse, privacy),
        peaks: visibleOf(viewer, totals.peaks, privacy),
      }));
    },
    async devices() {
      return (await (await store()).devices()).map((device) => {
        const quantities = Object.entries(device.quantities).filter(([name]) => !privacy.hides(`${device.id}.${name}`));
        return { ...device, quantities: Object.fromEntries(quantities) };
      });
    },
  };
}

/** Judges the values first, since any of them may be the first to show what the metric holds. */
function visibleSeries(metric: string, series: Series, privacy: Privacy): Series {
  const [device, quantity] = splitMetric(metric);
  const isMeasurement = classOf(quantity) === "measurement";
  for (const value of series.values) {
    if (typeof value === "string" || !isMeasurement) {
      privacy.observe({ device, time: 0, values: { [quantity]: value } });
    }
  }
  return privacy.hides(metric) ? { seconds: [], values: [] } : series;
}
