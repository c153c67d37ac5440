// How a Solarman stick is addressed and paced. Every site loads this, and only one with a stick loads the rest.
import { type Endpoint, type NetworkEndpoint, parseEndpoint } from "../../transport/endpoint.ts";
import { InputError, quoted } from "../../util/errors.ts";

export const STICK_PORT = 8899;
/** Most replies take under half a second, but some sticks take six. */
export const STICK_TIMEOUT = 10_000;
export const STICK_INTERVAL = 5000;
/** Between a reply and the next request. */
export const STICK_PAUSE = 200;
/** How long a command may wait to be sent. */
export const STICK_SEND_WITHIN = 30_000;
/** A request costs a stick more time than this many unwanted registers do. */
export const STICK_GAP = 64;

const MAX_SERIAL = 0xffff_ffff;

export type StickEndpoint = NetworkEndpoint & { scheme: "solarman" };

export function isStick(endpoint: Endpoint | undefined): endpoint is StickEndpoint {
  return endpoint?.kind === "network" && endpoint.scheme === "solarman";
}

/** Reads `solarman://host[:port]`, with or without `?serial=N`. Undefined for any other scheme. */
export function parseStickEndpoint(text: string): StickEndpoint | undefined {
  const [, place, query] = /^(solarman:\/\/[^?]*)(?:\?(.*))?$/is.exec(text) ?? [];
  if (!place) return undefined;
  const endpoint = parseEndpoint(place, { solarman: STICK_PORT }) as StickEndpoint;
  if (query === undefined) return endpoint;
  const serial = /^serial=(.*)$/is.exec(query)?.[1];
  if (serial === undefined || serial.includes("&")) {
    throw new InputError(`${quoted(`?${query}`)} is not understood. Only "?serial=" and a number can follow the host.`);
  }
  if (!/^\d{1,10}$/.test(serial) || Number(serial) > MAX_SERIAL) {
    throw new InputError(
      `${quoted(serial)} is not a stick's serial number, which has ten digits and is at most ${MAX_SERIAL}. ` +
        `It is not the inverter's. To find it: skerry scan ${place}`,
    );
  }
  return { ...endpoint, serial: Number(serial) };
}
