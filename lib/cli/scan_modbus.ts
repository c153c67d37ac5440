import * as field from "../fields/fields.ts";
import { MODBUS_PORTS, serialFields } from "../sources/modbus/config.ts";
import { openLine } from "../sources/modbus/line.ts";
import { type FoundUnit, probeUnit } from "../sources/modbus/scan.ts";
import { TransportError } from "../transport/byte_stream.ts";
import { systemNetwork } from "../transport/connect.ts";
import { formatEndpoint, parseEndpoint, type SerialSettings } from "../transport/endpoint.ts";
import { systemClock } from "../util/clock.ts";
import { InputError, quoted, Refusal } from "../util/errors.ts";
import { readFlag } from "./options.ts";
import { count, note, Progress, say } from "./output.ts";

/** A device that gives the same answer to this many ids in a row takes no notice of the id. */
const SAME_ANSWERS = 16;

export type ModbusScanOptions = Record<"units" | "timeout" | "baud" | "parity" | "stopBits", string>;

export async function scanModbus(address: string, options: ModbusScanOptions): Promise<void> {
  const endpoint = parseEndpoint(/^[\w[][^/]*$/.test(address) ? `tcp://${address}` : address, MODBUS_PORTS);
  const units = readUnits(options.units);
  const timeout = readFlag("--timeout", field.duration(10, 60_000), options.timeout);
  const serial: SerialSettings = {
    baud: readFlag("--baud", serialFields.baud, options.baud),
    parity: readFlag("--parity", serialFields.parity, options.parity),
    stopBits: readFlag("--stop-bits", serialFields.stop_bits, options.stopBits) as 1 | 2,
  };
  const line = endpoint.kind === "serial"
    ? `, baud: ${serial.baud}, parity: ${serial.parity}, stop_bits: ${serial.stopBits}`
    : "";
  const connect = `connect: ${JSON.stringify(formatEndpoint(endpoint))}${line}`;

  const stop = new AbortController();
  const { connection } = openLine(endpoint, serial, {
    network: systemNetwork,
    clock: systemClock,
    signal: stop.signal,
  });
  using progress = new Progress();
  let found: FoundUnit[] = [];
  try {
    for (const [i, unit] of units.entries()) {
      progress.update(`Trying unit ${unit} (${i + 1} of ${units.length}); found ${found.length}`);
      const answer = await probeUnit(connection, unit, timeout);
      if (!answer) continue;
      found.push(answer);
      if (i + 1 !== SAME_ANSWERS || found.length < SAME_ANSWERS || new Set(found.map(profilesOf)).size > 1) continue;
      note("The device answers alike to every unit id, so it is listed once.");
      found = found.slice(0, 1);
      break;
    }
  } catch (error) {
    if (!(error instanceof TransportError)) throw error;
    const problem = `${formatEndpoint(endpoint)}: ${error.message}`;
    if (!found.length) throw new Refusal(problem);
    note(`The scan ended early. ${problem}`);
  } finally {
    stop.abort();
    progress.clear();
  }
  if (!found.length) {
    throw new Refusal(
      `No unit answered. Check the address${line && ", --baud and --parity"}, or try a longer --timeout.`,
    );
  }
  note(`${count(found.length, "unit")} answered. Paste this into skerry.yaml, and choose your own ids:`);
  say("sources:");
  for (const unit of found) describe(unit, connect).forEach(say);
}

function profilesOf({ matches }: FoundUnit): string {
  return matches.map(({ profile }) => profile).join();
}

function describe({ unit, matches }: FoundUnit, connect: string): string[] {
  const source = (name: string, rest: string) =>
    `- { id: ${name}_${unit}, type: modbus, ${connect}, unit: ${unit}, ${rest} }`;
  if (!matches.length) {
    return [
      `  # Unit ${unit} answers, and fits no profile. List its registers from its manual.`,
      `  ${source("unit", "registers: { first: { address: 0 } }")}`,
    ];
  }
  return matches.flatMap(({ profile, values }, i) => {
    const seen = Object.entries(values).map(([quantity, value]) => `${quantity} ${value}`).join(", ");
    const entry = source(profile.replace(/^victron-|-.*/g, ""), `profile: ${profile}`);
    // A GX can have several services at one unit id. Anything else is one device, so further matches are only offers.
    const certain = i === 0 || [profile, matches[0].profile].every((name) => name.startsWith("victron-"));
    return [
      `  # Unit ${unit} ${certain ? "reads" : "could also be read"} as ${profile}: ${seen}`,
      `  ${certain ? "" : "# "}${entry}`,
    ];
  });
}

function readUnits(list: string): number[] {
  const units = list.split(",").flatMap((part) => {
    const [, first, last = first] = /^\s*(\d+)\s*(?:-\s*(\d+)\s*)?$/.exec(part) ?? [];
    if (!(Number(first) <= Number(last) && Number(last) <= 255)) {
      throw new InputError(`--units: ${quoted(part)} is not a unit id from 0 to 255, or a range such as 220-247.`);
    }
    return Array.from({ length: Number(last) - Number(first) + 1 }, (_, i) => Number(first) + i);
  });
  return [...new Set(units)];
}
