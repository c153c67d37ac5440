// Finds what is plugged into this machine or within earshot of it. It opens no port and sends nothing.
import { BluetoothScan, type Sighting } from "../transport/bluez.ts";
import { listSerialPorts, type SerialPort } from "../transport/serial_ports.ts";
import { sleep } from "../util/clock.ts";
import type { BluetoothListener, Found, ScanContext } from "./scanner.ts";
import { DESCRIPTORS } from "./source_types.ts";

const MAX_DEVICES = 1000;

type Setting = Pick<ScanContext, "clock" | "signal">;

/** Listens for Bluetooth devices for `listen` milliseconds. */
export async function findNearby(listen: number, setting: Setting): Promise<Found[]> {
  const scanners = await Promise.all(DESCRIPTORS.flatMap(({ scan }) => scan?.load?.() ?? []));
  const parts = await Promise.all([
    findCables(listSerialPorts()),
    findByBluetooth(scanners.flatMap(({ bluetooth }) => bluetooth ?? []), listen, setting),
    ...scanners.map((scanner) => scanner.attached?.() ?? []),
  ]);
  return parts.flat();
}

export function findCables(ports: SerialPort[]): Found[] {
  if (!ports.length) return [{ title: "Serial ports: none." }];
  return ports.map(({ path, stablePath = path, product }, i) => {
    const title = `Serial port ${path}${product ? `: ${product}` : ""}`;
    const type = DESCRIPTORS.find(({ scan }) => product && scan?.cableName?.test(product))?.type;
    return type
      ? { title, source: { id: `${type.replaceAll("-", "_")}_${i + 1}`, type, connect: stablePath } }
      : { title, advice: `To see what is on it: skerry scan ${stablePath}` };
  });
}

async function findByBluetooth(
  listeners: BluetoothListener[],
  listen: number,
  { clock, signal }: Setting,
): Promise<Found[]> {
  const recognize = (sighting?: Sighting) =>
    sighting && listeners.map((listener) => listener.recognize(sighting)).find(Boolean);
  const stop = new AbortController();
  const seen = new Map<string, Sighting>();
  let problem: string | undefined;
  const scan = new BluetoothScan(undefined, clock, stop.signal);
  scan.listen({
    onProblem: (words) => (problem = words) && stop.abort(),
    onSighting(sighting) {
      const known = seen.get(sighting.address);
      if (!known && seen.size >= MAX_DEVICES) return;
      // A device may send other data in between, so the advertisement that tells the most is kept.
      const [now, before] = [recognize(sighting), recognize(known)];
      const { manufacturerData } = before && (!now || (before.source && !now.source)) ? known! : sighting;
      seen.set(sighting.address, { ...known, ...sighting, manufacturerData });
    },
  });
  await sleep(clock, listen, AbortSignal.any([stop.signal, signal]));
  stop.abort();
  await scan.stopped;

  const nearestFirst = [...seen.values()].sort((a, b) => (b.rssi ?? -999) - (a.rssi ?? -999));
  const found = nearestFirst.flatMap((sighting) => recognize(sighting) ?? []);
  const makes = [...new Set(listeners.map(({ make }) => make))].join(" or ");
  return found.length ? found : [{ title: `Bluetooth: ${problem ?? `no ${makes} device was heard.`}` }];
}
