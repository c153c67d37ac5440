import type { DeviceInfo } from "./device.ts";

/** Exactly what the first release described for a Chia node. This list never changes. */
const FIRST_CHIA_QUANTITIES = ["state", "height", "peers", "mempool_size", "sync_progress"];

/** The first release had no kind for a Chia node, so its history and its sources give one as `other`. */
export function withPresentKind<Device extends Pick<DeviceInfo, "kind" | "quantities">>(device: Device): Device {
  const wasChia = device.kind === "other" && FIRST_CHIA_QUANTITIES.every((name) => name in device.quantities);
  return wasChia ? { ...device, kind: "chia" } : device;
}
