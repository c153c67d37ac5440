import type { Port } from "../sources/port.ts";

/** All that is needed to reach one relay again, whatever becomes of the config. */
export interface Route {
  /** The same for one physical relay, whatever its name. */
  address: string;
  metric: string;
  /** The config of its source, and what is known of that source's cable and devices. */
  source: object;
  identities: object;
}

export interface Way {
  metric: string;
  port: Port;
}

/** How controls find relays, without knowing a protocol. */
export interface RelayAccess {
  /** By the config in force. `wiring` changes with the address, and when on and off change places. */
  routeTo(metric: string): Route & { wiring: string };
  /** The ways to a relay that are open just now, best first. `ended` resolves after `signal` has closed them. */
  reach(route: Route, signal: AbortSignal): { ways(isRetry: boolean): Way[]; ended(): Promise<unknown> };
}

/** For controls that are told nothing of sources: a relay is whatever has its name. */
export function accessByName(portOf: (metric: string) => Port | undefined): RelayAccess {
  return {
    routeTo: (metric) => ({ address: metric, wiring: metric, metric, source: {}, identities: {} }),
    reach: ({ metric }) => ({
      ways: () => [portOf(metric)].flatMap((port) => port ? [{ metric, port }] : []),
      ended: () => Promise.resolve(),
    }),
  };
}
