// Turns what scanners have found into entries that a form can take.
import { MAX_NAME_LENGTH } from "../../model/reading.ts";
import type { FoundDevice, ScanAnswer, ScanPlace } from "../../model/setup_help.ts";
import type { ProcessHost } from "../../sites/process_host.ts";
import { endpointOf, lineKey } from "../../sources/common_fields.ts";
import type { Found, SourceEntry } from "../../sources/scanner.ts";
import { descriptorOf, type SourceConfig } from "../../sources/source_types.ts";
import type { Broker } from "../../transport/broker.ts";
import { parseStreamEndpoint } from "../../transport/endpoint.ts";
import { nameOf, sourcesAt } from "./lines.ts";
import { withoutTerminal } from "./no_terminal.ts";

export function answerFor(host: ProcessHost, all: Found[], sentences: (string | undefined)[]): ScanAnswer {
  const { sources, posted, controls = [] } = host.config;
  const taken = new Set([...posted, ...[...sources, ...controls, ...host.bus.devices()].map(({ id }) => id)]);
  const [found, places]: [FoundDevice[], ScanPlace[]] = [[], []];
  for (const { title, source, address, advice: forTerminal, isAlternative } of all) {
    const advice = forTerminal && withoutTerminal(forTerminal);
    if (!source) {
      const holders = address ? sourcesAt(host, parseStreamEndpoint(address, { ble: true })) : [];
      places.push(holders.length ? { title, advice: inUse(holders) } : { title, address, advice });
      continue;
    }
    // A secret's place is left for the form to fill.
    const keys = Object.entries(source).filter(([, value]) => !/^\$\{\w+\}$/.test(String(value)));
    const entry = Object.fromEntries(keys) as SourceEntry;
    const reader = readerOf(host, entry);
    found.push({
      title,
      source: { ...entry, id: claimId(entry.id, taken) },
      advice: reader ? `Skerry reads this already, as ${nameOf(reader)}.` : advice,
      isAlternative,
      configured: reader?.id,
    });
  }
  return { found, places, summary: withoutTerminal(sentences.filter(Boolean).join(" ")) || undefined };
}

export function inUse(holders: SourceConfig[]): string {
  const names = new Intl.ListFormat("en-GB").format(holders.map(nameOf));
  const more = descriptorOf(holders[0])?.canShareLine ? " Add a further unit on it by make and model." : "";
  return `Skerry reads ${names} through this, so it is not scanned.${more}`;
}

function claimId(wanted: string, taken: Set<string>): string {
  let id = wanted;
  for (let n = 2; taken.has(id); n++) id = `${wanted.slice(0, MAX_NAME_LENGTH - 5)}_${n}`;
  taken.add(id);
  return id;
}

/** The source that reads the device of this entry already. */
function readerOf(host: ProcessHost, entry: SourceEntry): SourceConfig | undefined {
  const descriptor = descriptorOf(entry)!;
  const alike = host.config.sources.filter(({ type }) => type === entry.type);
  // A source of thermometers that names none reads them all.
  if (entry.address) return alike.find((source) => !("address" in source) || source.address === entry.address);
  const parsed = descriptor.schema.safeParse(entry).data;
  if (!parsed) return undefined;
  const neighbours = [
    ...alike.filter((source) => wayTo(source) === wayTo(parsed)),
    ...sourcesAt(host, endpointOf(parsed)),
  ];
  return neighbours.find((source) =>
    source.type !== parsed.type || (descriptor.isSameDevice?.(source, parsed) ?? true)
  );
}

/** A broker is the same one with TLS and without. */
function wayTo(source: SourceConfig): string | undefined {
  const endpoint = endpointOf(source);
  return endpoint ? lineKey(endpoint) : (source as { connect?: Broker }).connect?.host;
}
