import type { Connect } from "../../transport/byte_stream.ts";
import type { Network } from "../../transport/connect.ts";
import type { Endpoint, SerialSettings } from "../../transport/endpoint.ts";
import type { Clock } from "../../util/clock.ts";
import { ConnectionSchedule } from "../connection_schedule.ts";
import { Connection } from "./connection.ts";
import { isStick, STICK_PAUSE } from "./solarman.ts";
import type { Stick } from "./solarman_stream.ts";
import { Turns } from "./turns.ts";

/** BlueZ tells when a link is lost, so only a module that has hung is left to be found by its silence. */
const BLUETOOTH_DEAD_AFTER = 60_000;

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
  const connect = network(endpoint, byteTime ? { ...serial, rs485: true } : serial);
  const wire = endpoint.kind === "ble"
    ? { connect: backingOff(connect, clock), deadAfter: BLUETOOTH_DEAD_AFTER }
    : isStick(endpoint)
    ? { connect: throughStick(connect, endpoint.serial ?? 0), pause: STICK_PAUSE }
    : { connect };
  return { connection: new Connection({ ...wire, framing, byteTime }, clock, signal), turns: new Turns(clock) };
}

function throughStick(connect: Connect, serial: number): Connect {
  let stick: Stick | undefined;
  return async (handlers, signal) => {
    stick ??= new (await import("./solarman_stream.ts")).Stick(connect, serial);
    return await stick.connect(handlers, signal);
  };
}

/** After a failure, it gives that failure again for a while, without trying. */
function backingOff(connect: Connect, clock: Clock): Connect {
  const schedule = new ConnectionSchedule("ble");
  let failure: { error: unknown; until: number } | undefined;
  return async (handlers, signal) => {
    if (failure && clock.monotonic() < failure.until) throw failure.error;
    const stream = await connect(handlers, signal).catch((error) => {
      failure = { error, until: clock.monotonic() + schedule.afterFault() };
      throw error;
    });
    schedule.heard();
    return stream;
  };
}
