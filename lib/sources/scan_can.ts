// Listens on a CAN interface for the protocols that can be there. It sends nothing.
import { TransportError } from "../transport/byte_stream.ts";
import { type CanEndpoint, formatEndpoint, NO_SERIAL_LINE } from "../transport/endpoint.ts";
import { sleep } from "../util/clock.ts";
import type { CanListener, Found, ScanContext } from "./scanner.ts";

/** Batteries and instruments repeat themselves about every second. */
export const CAN_LISTEN = 3000;

/** Throws a TransportError. */
export async function listenOnCan(
  endpoint: CanEndpoint,
  listeners: CanListener[],
  listen: number,
  { network, clock, signal }: Pick<ScanContext, "network" | "clock" | "signal">,
): Promise<{ found: Found[]; summary?: string }> {
  const takers = listeners.map((listener) => listener.begin(formatEndpoint(endpoint)));
  const known: (Found | undefined)[] = [];
  const lost = new AbortController();
  let isSilent = true;
  const stream = await network(endpoint, NO_SERIAL_LINE)({
    onData(bytes) {
      isSilent = false;
      takers.forEach((take, i) => known[i] = take(bytes) ?? known[i]);
    },
    onClose: (reason) => lost.abort(new TransportError(reason ?? "The connection was closed")),
  }, signal);
  await sleep(clock, listen, AbortSignal.any([lost.signal, signal]));
  stream.close();
  await stream.released?.();
  lost.signal.throwIfAborted();
  const found = known.filter((one) => one !== undefined);
  if (found.length) return { found };
  const summary = isSilent
    ? "Nothing arrives. Check the wiring and the bit rate: 500000 for most batteries, 250000 for NMEA 2000."
    : "Frames arrive, but none that Skerry knows.";
  return { found, summary };
}
