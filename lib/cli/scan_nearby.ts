import { findCables, findNearby } from "../sources/scan_nearby.ts";
import type { SerialPort } from "../transport/serial_ports.ts";
import { systemClock } from "../util/clock.ts";
import { formatDuration } from "../util/duration.ts";
import { note } from "./output.ts";
import { configLines, printSources } from "./scan_output.ts";

export async function scanNearby(listen: number): Promise<void> {
  note(`Listening for ${formatDuration(listen)}…`);
  printSources(await findNearby(listen, { clock: systemClock, signal: new AbortController().signal }));
}

/** The lines that `scan` prints for these ports. */
export function serialLines(ports: SerialPort[]): string[] {
  return findCables(ports).flatMap(configLines);
}
