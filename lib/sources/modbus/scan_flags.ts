import * as field from "../../fields/fields.ts";
import type { SerialSettings } from "../../transport/endpoint.ts";
import { InputError, quoted } from "../../util/errors.ts";
import type { Flag } from "../descriptor.ts";
import { serialFields } from "./own_profile.ts";
import { type ProfileName, PROFILES } from "./profiles/mod.ts";

/** What is left out comes from the profiles. */
export interface ModbusScanFlags extends Partial<Pick<SerialSettings, "baud" | "parity" | "stopBits">> {
  units?: number[];
  timeout?: number;
  profile?: ProfileName;
}

function readUnits(list: string): number[] {
  const units = list.split(",").flatMap((part) => {
    const [, first, last = first] = /^\s*(\d+)\s*(?:-\s*(\d+)\s*)?$/.exec(part) ?? [];
    if (!(Number(first) <= Number(last) && Number(last) <= 255)) {
      throw new InputError(`${quoted(part)} is not a unit id from 0 to 255, or a range such as 220-247.`);
    }
    return Array.from({ length: Number(last) - Number(first) + 1 }, (_, i) => Number(first) + i);
  });
  return [...new Set(units)];
}

export const SCAN_FLAGS: Flag[] = [
  {
    usage: "--units <list>",
    help: "unit ids to try, such as 1,100,220-247 (default: 1-247, and others that a profile's devices use)",
    field: field.scalar("unit ids, such as 1-10", readUnits),
  },
  {
    usage: "--profile <name>",
    help: "look for this Modbus profile alone; sunspec-outback is looked for in no other way",
    field: field.choice("profile", Object.keys(PROFILES)),
  },
  { usage: "--timeout <time>", help: "how long to wait for each (default: 250ms)", field: field.duration(10, 60_000) },
  { usage: "--baud <rate>", help: "for a serial port (default: 9600, then each profile's)", field: serialFields.baud },
  { usage: "--parity <kind>", help: "none, even or odd (default: none, or a profile's)", field: serialFields.parity },
  { usage: "--stop-bits <count>", help: "1 or 2 (default: 1, or a profile's)", field: serialFields.stop_bits },
];
