import { splitMetric } from "../model/reading.ts";
import type { Kinds } from "../sources/identities.ts";
import type { Port } from "../sources/port.ts";
import { areRivals, type RelayAddress, relayAddress } from "../sources/relay_address.ts";
import type { RunningSources } from "../sources/running_sources.ts";
import type { SourceConfig } from "../sources/source_types.ts";
import { sourceOfMetric } from "../sources/writables.ts";
import type { WriteRule } from "./config.ts";
import type { RelayAccess, Route, Way } from "./relay_access.ts";

export type SourcesAside = Pick<RunningSources, "identitiesOf" | "runAside">;

export function addressIn(sources: SourceConfig[], metric: string): RelayAddress {
  const source = sourceOfMetric(sources, metric);
  return (source && relayAddress(source, metric)) ?? { address: metric, wiring: metric };
}

/** Reaches a relay through a running source that has it, or else through the source that it was closed by. */
export class RelayRoutes implements RelayAccess {
  /** The config in force. */
  config: { sources: SourceConfig[]; writable?: Record<string, WriteRule> } = { sources: [] };

  constructor(private portOf: (device: string) => Port | undefined, private aside?: SourcesAside) {}

  routeTo(metric: string): Route & RelayAddress {
    const source = sourceOfMetric(this.config.sources, metric);
    const identities = (source && this.aside?.identitiesOf(source.id)) ?? {};
    return { ...addressIn(this.config.sources, metric), metric, source: source ?? {}, identities };
  }

  reach(route: Route, signal: AbortSignal): ReturnType<RelayAccess["reach"]> {
    const { sources, writable = {} } = this.config;
    const old = route.source as SourceConfig;
    const names = [route.metric, ...sources.map(({ id }) => `${id}.${splitMetric(route.metric)[1]}`)];
    // A relay that was recorded without its source is known only by its name.
    const present = !old.type
      ? route.metric
      : [...names, ...Object.keys(writable)].find((metric) => addressIn(sources, metric).address === route.address);
    const isSame = present === route.metric && JSON.stringify(sourceOfMetric(sources, present)) === JSON.stringify(old);
    const mayRunOld = old.type && !isSame && !sources.some((source) => areRivals(source, old));
    let running: Promise<void> | undefined;
    let oldPort: Port | undefined;
    return {
      ways: (isRetry) => {
        if (mayRunOld && (isRetry || !present)) {
          // A source that cannot be run offers no port, and the alarm stands.
          running ??= this.aside?.runAside(old, route.identities as Kinds, (port) => oldPort = port, signal).catch(
            () => {},
          );
        }
        const ways = [
          { metric: present, port: present && this.portOf(splitMetric(present)[0]) },
          { metric: route.metric, port: oldPort },
        ];
        return ways.filter((way): way is Way => Boolean(way.port && way.port.form(...splitMetric(way.metric!))));
      },
      ended: async () => await running,
    };
  }
}
