// What the descriptors of a boat's instruments have in common.
import { MARINE_UNITS } from "../../model/vessel.ts";
import type { CaptureReader } from "../capture_reader.ts";
import { type Flag, isFoundBy, type SourceType } from "../descriptor.ts";
import { VESSEL } from "../signalk/paths.ts";
import type { MarineConfig, WiredConfig } from "./config.ts";

export const marine = {
  manual: "boats.md#sources",
  isMarine: true,
  findsDevices: true,
  offer(source, device) {
    if (device !== source.id) return isFoundBy(source, device) ? { quantities: [], complete: false } : undefined;
    const quantities = [
      ...Object.keys({ ...VESSEL, ...MARINE_UNITS }),
      ...["latitude", "longitude", "hdop", "heading_reference", "course_reference"],
    ];
    return { quantities, complete: false };
  },
} satisfies Partial<SourceType<MarineConfig>>;

/** For those that come on a byte stream. */
export const wired = {
  ...marine,
  recordsAs: "log",
  talksUnasked: true,
  load: async () => (await import("./source.ts")).runMarine,
};

/** A log of SeaTalk as text may hold NMEA 0183 too, so both take it. */
export const aisFlag: Flag = { usage: "--ais", help: "print other ships too, for nmea0183" };

export async function loadLogReader(type: WiredConfig["type"]): Promise<CaptureReader> {
  const { readMarine } = await import("./capture.ts");
  return (bytes, options) => readMarine(type, bytes, options);
}
