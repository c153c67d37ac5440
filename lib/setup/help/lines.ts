// Which of the site's sources are on a cable or a connection.
import type { ProcessHost } from "../../sites/process_host.ts";
import { closedRelaysIn } from "../../sites/starting_settings.ts";
import { endpointOf, lineKey } from "../../sources/common_fields.ts";
import { descriptorOf, type SourceConfig } from "../../sources/source_types.ts";
import type { Endpoint } from "../../transport/endpoint.ts";

/** Equal for endpoints that lead to one port, whatever is spoken there. Undefined where any number can listen. */
export function placeOf(endpoint: Endpoint | undefined): string | undefined {
  if (!endpoint || endpoint.kind === "can" || endpoint.kind === "file") return undefined;
  if (endpoint.kind !== "network") return lineKey(endpoint);
  return `${endpoint.scheme === "udp" ? "udp " : ""}${endpoint.host} ${endpoint.port}`;
}

/** Those that run, and those that have left the config with a relay still to open. */
export function sourcesAt(host: ProcessHost, endpoint: Endpoint | undefined): SourceConfig[] {
  const place = placeOf(endpoint);
  if (!place) return [];
  const running = host.sources.all();
  const left = closedRelaysIn(host.dataFolder).map(({ source }) => source as SourceConfig)
    .filter(({ id }) => !running.some(({ config }) => config.id === id));
  return [
    ...running.filter(({ config, reached }) => placeOf(reached ?? endpointOf(config)) === place).map(({ config }) =>
      config
    ),
    ...left.filter((config) => placeOf(endpointOf(config)) === place),
  ];
}

/** Where a source's `connect` leads now. A running source with the same one may have followed its cable elsewhere. */
export function presentEndpoint({ sources }: ProcessHost, source: SourceConfig): Endpoint | undefined {
  const written = endpointOf(source);
  const alike = sources.all().filter(({ config }) => JSON.stringify(endpointOf(config)) === JSON.stringify(written));
  return alike.find(({ reached }) => reached)?.reached ?? written;
}

/** Whether two sources take turns on one connection. */
export function shareLine(a: SourceConfig, b: SourceConfig): boolean {
  const [here, there] = [endpointOf(a), endpointOf(b)];
  return a.type === b.type && Boolean(here && there && lineKey(here) === lineKey(there)) &&
    Boolean(descriptorOf(a)?.canShareLine?.(a, b));
}

export function nameOf({ id, name }: SourceConfig): string {
  return `"${name ?? id}"`;
}

/** Why the page may not open this, if it is a file. Only to open some files under /dev does harm, as a watchdog's does. */
export function whyNoPort(endpoint: Endpoint | undefined): string | undefined {
  if (endpoint?.kind === "file") return "A file cannot be tried or scanned. Give a port or an address.";
  if (endpoint?.kind !== "serial") return undefined;
  try {
    const isPort = /^\/dev\/(tty[^/]+|pts\/\d+|(rfcomm|hidraw)\d+|cu\.[^/]+)$/.test(Deno.realPathSync(endpoint.path));
    return isPort ? undefined : "That path is not a serial port. Give one such as /dev/ttyUSB0.";
  } catch {
    // Opening it will say what is wrong.
    return undefined;
  }
}
