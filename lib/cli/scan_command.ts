import * as field from "../fields/fields.ts";
import { readFlag } from "./options.ts";
import { type ModbusScanOptions, scanModbus } from "./scan_modbus.ts";

export async function scanCommand(
  address: string | undefined,
  options: ModbusScanOptions & { listen: string },
): Promise<void> {
  const listen = readFlag("--listen", field.duration(100, 600_000), options.listen);
  if (address === undefined) return await (await import("./scan_nearby.ts")).scanNearby(listen);
  if (/^mqtts?:/i.test(address)) return await (await import("./scan_broker.ts")).scanBroker(address);
  if (/^\.{0,2}\//.test(address) && await (await import("./scan_serial.ts")).scanForVictron(address)) return;
  await scanModbus(address, options);
}
