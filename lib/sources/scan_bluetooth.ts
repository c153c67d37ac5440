// Hears Bluetooth devices, and tells which protocols know them. It connects to none.
import { BluetoothScan, type Sighting } from "../transport/bluez.ts";
import { TransportError } from "../transport/byte_stream.ts";
import type { BleEndpoint } from "../transport/endpoint.ts";
import { sleep } from "../util/clock.ts";
import type { BluetoothListener, Found, ScanContext } from "./scanner.ts";

const MAX_DEVICES = 1000;
const SIGHT_WITHIN = 15_000;
/** A device's name often comes a moment after its first advertisement. */
const NAME_WITHIN = 1000;
const LOCKS_OUT = "While Skerry is connected, the phone app cannot connect. " +
  "Add visit: 1m, and Skerry connects once a minute, reads and lets go.";

type Setting = Pick<ScanContext, "clock" | "signal">;

/** Adds what every owner of a source on `ble://` has to know. */
export function withVisitAdvice(found: Found): Found {
  if (!String(found.source?.connect).startsWith("ble://")) return found;
  return { ...found, advice: [found.advice, LOCKS_OUT].filter(Boolean).join(" ") };
}

export async function findByBluetooth(
  listeners: BluetoothListener[],
  listen: number,
  setting: Setting,
): Promise<Found[]> {
  const recognize = (sighting?: Sighting) =>
    sighting && listeners.map((listener) => listener.recognize(sighting)).find(Boolean);
  const seen = new Map<string, Sighting>();
  const problem = await hear(undefined, listen, setting, (sighting) => {
    const known = seen.get(sighting.address);
    if (!known && seen.size >= MAX_DEVICES) return;
    // A device may send other data in between, so the advertisement that tells the most is kept.
    const [now, before] = [recognize(sighting), recognize(known)];
    const tellsLess = before && (!now || (before.source && !now.source));
    seen.set(sighting.address, merged(known, tellsLess ? { ...sighting, manufacturerData: new Map() } : sighting));
  });
  const nearestFirst = [...seen.values()].sort((a, b) => (b.rssi ?? -999) - (a.rssi ?? -999));
  const found = nearestFirst.flatMap((sighting) => recognize(sighting) ?? []).map(withVisitAdvice);
  const makes = new Intl.ListFormat("en-GB", { type: "disjunction" }).format(
    new Set(listeners.map(({ make }) => make)),
  );
  return found.length ? found : [{ title: `Bluetooth: ${problem ?? `no ${makes} device was heard.`}` }];
}

/** What one device advertises. Throws a TransportError if it is not heard. */
export async function sightDevice({ address, adapter }: BleEndpoint, { clock, signal }: Setting): Promise<Sighting> {
  const done = new AbortController();
  let seen: Sighting | undefined;
  const setting = { clock, signal: AbortSignal.any([done.signal, signal]) };
  const problem = await hear(adapter, SIGHT_WITHIN, setting, (sighting) => {
    if (sighting.address !== address) return;
    if (!seen) sleep(clock, NAME_WITHIN, setting.signal).then(() => done.abort());
    seen = merged(seen, sighting);
  });
  done.abort();
  if (seen) return seen;
  throw new TransportError(problem ?? "It is not heard. Is it in range, with the phone app closed?");
}

/** Resolves to why nothing could be heard, if that is so. */
async function hear(
  adapter: string | undefined,
  listen: number,
  { clock, signal }: Setting,
  onSighting: (sighting: Sighting) => void,
): Promise<string | undefined> {
  const stop = new AbortController();
  let problem: string | undefined;
  const scan = new BluetoothScan(adapter, clock, stop.signal);
  scan.listen({ onProblem: (words) => (problem = words) && stop.abort(), onSighting });
  await sleep(clock, listen, AbortSignal.any([stop.signal, signal]));
  stop.abort();
  await scan.stopped;
  return problem;
}

/** BlueZ tells only what has changed. */
function merged(known: Sighting | undefined, news: Sighting): Sighting {
  const { manufacturerData } = known && !news.manufacturerData.size ? known : news;
  return { ...known, ...news, manufacturerData };
}
