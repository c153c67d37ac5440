// What the config tells of each device beyond its readings. The site's model is built on it.
import type { Origin } from "../model/origin.ts";
import { isFoundBy } from "./descriptor.ts";
import { descriptorOf, DESCRIPTORS, type SourceConfig } from "./source_types.ts";

interface Source {
  id: string;
  type: string;
  profile?: unknown;
  connect?: object | string;
}

export function originOf(device: string, sources: readonly Source[], posted: readonly string[] = []): Origin {
  const own = sources.find(({ id }) => id === device);
  if (own) return { possible: true, ...descriptorOf(own)?.origin?.(own as SourceConfig) };
  const owner = sources.filter((source) => isFoundBy(source, device)).sort((a, b) => b.id.length - a.id.length)[0];
  // Where every reading is posted, a device's name is all that there is to go by.
  const finders = !sources.length ? DESCRIPTORS : owner ? [descriptorOf(owner)] : [];
  const origin = finders.map((finder) => finder?.originOfFound?.(device, owner as SourceConfig | undefined)).find(
    Boolean,
  );
  return { possible: finders.some((finder) => finder?.findsDevices) || posted.includes(device), ...origin };
}
