import { shortUuid } from "./bluetooth_names.ts";
import { type BluezObject, CHARACTERISTIC, SERVICE } from "./bluez_objects.ts";
import type { GattProfile } from "./endpoint.ts";

/** What fits in a write until the two sides have agreed on more. */
const LEAST_WRITE = 20;
const ATT_HEADER = 3;

/** The two characteristics of a profile, as one device has them. */
export interface GattChannel {
  notifyPath: string;
  writePath: string;
  /** A `command` is not acknowledged. */
  writeType: "command" | "request";
  /** The most bytes in one write. */
  writeSize: number;
  /** Some program on this machine already gets its notifications. */
  isTaken: boolean;
}

/** Undefined if the device at `devicePath` lacks either characteristic. */
export function findChannel(objects: BluezObject[], devicePath: string, profile: GattProfile): GattChannel | undefined {
  const having = (type: string, uuid = "") =>
    objects.filter((object) =>
      object.type === type && object.path.startsWith(`${devicePath}/`) &&
      shortUuid(String(object.properties.UUID)) === shortUuid(uuid)
    );
  const services = having(SERVICE, profile.service).map(({ path }) => path);
  // Some modules have two characteristics with one UUID, one for each direction.
  const pick = (uuid: string, ...flags: string[]) => {
    const able = having(CHARACTERISTIC, uuid).filter((one) => flags.some((flag) => can(one, flag)));
    return able.find(({ properties }) => services.includes(String(properties.Service))) ?? able[0];
  };
  const notify = pick(profile.notify, "notify", "indicate");
  const write = pick(profile.write, "write-without-response", "write");
  return notify && write && {
    notifyPath: notify.path,
    writePath: write.path,
    writeType: can(write, "write-without-response") ? "command" : "request",
    writeSize: Math.max(LEAST_WRITE, (Number(write.properties.MTU) || 0) - ATT_HEADER),
    isTaken: notify.properties.Notifying === true,
  };
}

function can({ properties: { Flags } }: BluezObject, flag: string): boolean {
  return Array.isArray(Flags) && Flags.includes(flag);
}
