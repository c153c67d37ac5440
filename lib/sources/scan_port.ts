// Listens on a serial port for the devices that talk unasked. It sends nothing.
import { sleep } from "../util/clock.ts";
import type { Found, PortListener, ScanContext } from "./scanner.ts";

/** An Orion XS sends every 4 s. */
const SILENCE = 4200;
const PATIENCE = 9000;

export async function listenOnPort(
  path: string,
  listeners: PortListener[],
  context: ScanContext,
): Promise<Found | undefined> {
  // Read too fast, a device is noise but never silence. So if the fastest hears nothing, nobody will.
  for (const listener of listeners.toSorted((a, b) => b.serial.baud - a.serial.baud)) {
    const { found, isSilent } = await listen(path, listener, context);
    if (found || isSilent || context.signal.aborted) return found;
  }
}

async function listen(
  path: string,
  listener: PortListener,
  { network, clock, signal }: ScanContext,
): Promise<{ found?: Found; isSilent: boolean }> {
  const [recognize, done] = [listener.begin(path), new AbortController()];
  const ended = AbortSignal.any([done.signal, signal]);
  let found: Found | undefined;
  let isSilent = true;
  const stream = await network({ kind: "serial", path }, listener.serial)({
    onData(bytes) {
      isSilent = false;
      if ((found ??= recognize(bytes))) done.abort();
    },
    onClose: () => done.abort(),
  }, ended);
  await sleep(clock, SILENCE, ended);
  if (!isSilent) await sleep(clock, PATIENCE - SILENCE, ended);
  stream.close();
  return { found, isSilent };
}
