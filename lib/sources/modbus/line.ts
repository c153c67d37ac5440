import type { Network } from "../../transport/connect.ts";
import type { Endpoint, SerialSettings } from "../../transport/endpoint.ts";
import type { Clock } from "../../util/clock.ts";
import { Connection } from "./connection.ts";
import { Turns } from "./turns.ts";

/** A gateway or a bus, as the units on it share it. */
export interface Line {
  connection: Connection;
  turns: Turns;
}

export function openLine(
  endpoint: Endpoint,
  serial: SerialSettings,
  { network, clock, signal }: { network: Network; clock: Clock; signal: AbortSignal },
): Line {
  const framing = endpoint.kind === "network" && endpoint.scheme === "tcp" ? "tcp" : "rtu";
  const byteTime = endpoint.kind === "serial" ? 11_000 / serial.baud : 0;
  const connection = new Connection({ connect: network(endpoint, serial), framing, byteTime }, clock, signal);
  return { connection, turns: new Turns(clock) };
}
