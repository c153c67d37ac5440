// Which protocols a scan asks at an address. It loads none of them.
import { isHidPath } from "../transport/hid_devices.ts";
import { type AnySourceType, DESCRIPTORS } from "./source_types.ts";

/** Such as `tcp`, for every kind of address that has a host. */
export const SCAN_SCHEMES: string[] = [...new Set(DESCRIPTORS.flatMap(({ scan }) => scan?.schemes ?? []))]
  .filter((scheme) => scheme !== "ble" && scheme !== "can");

const isPath = (address: string): boolean => /^\.{0,2}\//.test(address);

export function isSerialPort(address: string): boolean {
  return isPath(address) && !isHidPath(address);
}

/** A bare host is taken as `tcp://`. */
export function withScheme(address: string): string {
  return /^[\w[][^/]*$/.test(address) ? `tcp://${address}` : address;
}

export function typesAskingAt(address: string): AnySourceType[] {
  if (isPath(address) && isHidPath(address)) return DESCRIPTORS.filter(({ scan }) => scan?.asksOnHid);
  const scheme = withScheme(address).split("://")[0].toLowerCase();
  const isSerial = isSerialPort(address);
  const isLate = ({ scan }: AnySourceType) => Number(isSerial === Boolean(scan?.sweeps));
  return DESCRIPTORS.filter(({ scan }) => isSerial ? scan?.asksOnSerial : scan?.schemes?.includes(scheme))
    .sort((a, b) => isLate(a) - isLate(b));
}
