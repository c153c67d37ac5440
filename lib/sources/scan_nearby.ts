// Finds what is plugged into this machine or within earshot of it. It opens no serial port and sends nothing.
import { TransportError } from "../transport/byte_stream.ts";
import { listCanInterfaces } from "../transport/can.ts";
import { systemNetwork } from "../transport/connect.ts";
import { listSerialPorts, type SerialPort } from "../transport/serial_ports.ts";
import { findByBluetooth } from "./scan_bluetooth.ts";
import { listenOnCan } from "./scan_can.ts";
import type { CanListener, Found, ScanContext } from "./scanner.ts";
import { DESCRIPTORS } from "./source_types.ts";

type Setting = Pick<ScanContext, "clock" | "signal">;

/** Listens to Bluetooth and on CAN interfaces for `listen` milliseconds. */
export async function findNearby(listen: number, setting: Setting): Promise<Found[]> {
  const scanners = await Promise.all(DESCRIPTORS.flatMap(({ scan }) => scan?.load?.() ?? []));
  const parts = await Promise.all([
    findCables(listSerialPorts()),
    findByBluetooth(scanners.flatMap(({ bluetooth }) => bluetooth ?? []), listen, setting),
    ...listCanInterfaces().map((name) => findOnCan(name, scanners.flatMap(({ can }) => can ?? []), listen, setting)),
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
      : { title, address: stablePath, advice: `To see what is on it: skerry scan ${stablePath}` };
  });
}

async function findOnCan(name: string, listeners: CanListener[], listen: number, setting: Setting): Promise<Found[]> {
  const context = { network: systemNetwork, ...setting };
  const { found, summary } = await listenOnCan({ kind: "can", interface: name }, listeners, listen, context)
    .catch((error) => {
      if (error instanceof TransportError) return { found: [], summary: error.message };
      throw error;
    });
  return found.length ? found : [{ title: `CAN interface ${name}: ${summary}` }];
}
