import { type Endpoint, formatEndpoint, parseStreamEndpoint } from "../../transport/endpoint.ts";
import { type HidDevice, isHidPath, listHidDevices } from "../../transport/hid_devices.ts";
import { realPath } from "../../transport/serial_ports.ts";
import type { Found, ScanContext, Scanner } from "../scanner.ts";
import { VOLTRONIC_LINE } from "./frames.ts";
import { checkProtocol } from "./identify.ts";
import { type Ask, insist, Line } from "./line.ts";
import { ParallelSet } from "./parallel_set.ts";
import { isInSet, roundValues } from "./values.ts";

/** Most ports have something else on them, which should not have to wait long for its turn. */
const PATIENCE = 800;

export const voltronicScanner: Scanner = {
  attached: () => Promise.resolve(findUsbPorts(listHidDevices())),
  async ask(address, _, context) {
    // A gateway has no usual port, and a line on which something talks has its master.
    if ((/^tcp:/i.test(address) && !/:\d+\/?$/.test(address)) || context.isBusy) return { found: [] };
    const found = await askAt(parseStreamEndpoint(address), context);
    if (found || !isHidPath(address)) return { found: found ? [found] : [] };
    return { found: [], summary: `${address} does not answer as an inverter. It may be a UPS, or be switched off.` };
  },
};

/** By their USB id alone, since nothing may be sent to what could be a UPS. */
export function findUsbPorts(devices: HidDevice[]): Found[] {
  return devices.filter(({ usbId }) => usbId === VOLTRONIC_LINE.hid!.usbId).map(({ path, stablePath = path }) => ({
    title: `USB device ${path}: a Voltronic inverter, or a UPS`,
    address: stablePath,
    advice: `To see which: skerry scan ${stablePath}`,
  }));
}

async function askAt(
  endpoint: Endpoint,
  { network, clock, signal, progress }: ScanContext,
): Promise<Found | undefined> {
  progress("Looking for a Voltronic inverter");
  const closed = new AbortController();
  const address = formatEndpoint(endpoint);
  const line = new Line({
    clock,
    signal: AbortSignal.any([signal, closed.signal]),
    write: (bytes) => stream.write(bytes),
    patience: isHidPath(address) ? undefined : PATIENCE,
  });
  const stream = await network(endpoint, VOLTRONIC_LINE)(
    { onData: (bytes) => line.take(bytes), onClose: () => closed.abort() },
    signal,
  );
  try {
    let obstacle = await checkProtocol(line.ask);
    // What other protocols have sent may have spoilt the first request.
    if (obstacle && !obstacle.isOther) obstacle = await checkProtocol(line.ask);
    if (obstacle) return obstacle.isOther ? { title: `A device that cannot be read. ${obstacle.problem}.` } : undefined;
    const stable = isHidPath(address) && listHidDevices().find(({ path }) => path === realPath(address))?.stablePath;
    return {
      title: await describe(line.ask),
      source: { id: "inverter", type: "voltronic", connect: stable || address },
    };
  } finally {
    stream.close();
    await stream.released?.();
  }
}

async function describe(ask: Ask): Promise<string> {
  const read = async (question: string) => (await insist(ask, question)).fields;
  const [serial, QPIRI, QPIGS] = [(await read("QID"))?.[0], await read("QPIRI"), await read("QPIGS")];
  const { rated_power, voltage } = roundValues({ QPIRI, QPIGS }, undefined);
  const set = new ParallelSet(ask, serial);
  if (QPIRI && isInSet(QPIRI)) await set.search();
  return [
    `A Voltronic inverter${rated_power ? ` of ${rated_power} W` : ""}`,
    serial && `serial number ${serial}`,
    voltage !== undefined && `at ${voltage} V`,
    set.keys.length > 1 && `one of ${set.keys.length} in parallel`,
  ].filter(Boolean).join(", ");
}
