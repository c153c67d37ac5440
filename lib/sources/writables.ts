// What each source can write, as far as its config tells.
import { splitMetric } from "../model/reading.ts";
import { isFoundBy } from "./descriptor.ts";
import { descriptorOf, type SourceConfig } from "./source_types.ts";

/** The metrics that a source's own config marks as writable. It may be half read. */
export function writableIn(source: SourceConfig): string[] {
  return descriptorOf(source)?.writes?.marked?.(source).map((quantity) => `${source.id}.${quantity}`) ?? [];
}

/** The metrics of a source's relays that `switch-off` opens, whether or not they are on record. */
export function alwaysOpenedIn(source: SourceConfig): string[] {
  return descriptorOf(source)?.writes?.alwaysOpened?.map((quantity) => `${source.id}.${quantity}`) ?? [];
}

export function sourceOfMetric(sources: SourceConfig[], metric: string): SourceConfig | undefined {
  const [device] = splitMetric(metric);
  return sources.find(({ id }) => id === device) ??
    sources.toSorted((a, b) => b.id.length - a.id.length).find((source) => isFoundBy(source, device));
}

export function whyNotWritable(
  sources: SourceConfig[],
  metric: string,
  bounds: { min?: number; max?: number },
): string | undefined {
  const source = sourceOfMetric(sources, metric);
  if (!source) return "No source has this device, so it cannot be written.";
  const writes = descriptorOf(source)?.writes;
  return writes ? writes.whyNot(source, metric, bounds) : `A ${source.type} source only reads.`;
}
