import { emptySeries } from "../store/series.ts";
import type { Store } from "../store/store.ts";
import { Refusal } from "../util/errors.ts";

const refuse = () => Promise.reject(new Refusal("This site has no history file yet."));

/** The history of a site that has never sent anything. Such a site has no file, so looking at it leaves none. */
export const EMPTY_STORE: Store = {
  describe: refuse,
  describeSite: refuse,
  write: refuse,
  clockStepped: refuse,
  devices: () => Promise.resolve([]),
  latest: () => Promise.resolve([]),
  read: (metrics) => Promise.resolve({ series: metrics.map(emptySeries) }),
  summarize(_, edges) {
    const gaps = edges.slice(1).map(() => null);
    return Promise.resolve({ min: gaps, mean: gaps, max: gaps });
  },
  count: (_, edges) => Promise.resolve(edges.slice(1).map(() => 0)),
  hoursHeld: () => Promise.resolve(new Map()),
  energy: (edges) => Promise.resolve(edges.slice(1).map(() => ({ energy: {}, reverse: {}, peaks: {} }))),
  imports: () => Promise.resolve([]),
  beginImport: refuse,
  beginTakingBack: refuse,
  stepImport: refuse,
  retain: () => Promise.resolve(),
  status: () => ({}),
  close: () => Promise.resolve(),
};
