// A USB device that carries a serial line in HID reports, through Linux's hidraw.
import { closeSync, constants, openSync, readSync, write } from "node:fs";
import { promisify } from "node:util";
import { sleep, systemClock } from "../util/clock.ts";
import { takingTurns } from "../util/in_turn.ts";
import { type ByteStream, PortInUse, type StreamHandlers, TransportError } from "./byte_stream.ts";
import type { HidProfile } from "./endpoint.ts";
import { listHidDevices } from "./hid_devices.ts";
import { lockPort } from "./serial_lock.ts";
import { realPath } from "./serial_ports.ts";

const GONE = "The USB device is not there. Is the cable plugged in?";
/** A read that waits cannot be cancelled, and would hold up a stop. So none waits. The kernel keeps 64 reports. */
const LOOK_EVERY = 40;
const KEPT_REPORTS = 64;

/** Opens nothing that has another USB id: a keyboard can come to have the number that the device had. */
export async function openHid(path: string, profile: HidProfile, handlers: StreamHandlers): Promise<ByteStream> {
  const device = realPath(path);
  const usbId = listHidDevices().find((one) => one.path === device)?.usbId;
  if (usbId && usbId !== profile.usbId) {
    throw new TransportError(`That is another USB device, with the id ${usbId} and not ${profile.usbId}`);
  }
  using opened = new DisposableStack();
  // Two descriptors, so that a write which the device is slow to take holds up no read.
  const output = opened.adopt(openDevice(device, constants.O_WRONLY), closeSync);
  if (!usbId) throw new TransportError("Linux does not say which USB device that is");
  await lockPort(output).catch((error) => {
    throw error instanceof PortInUse ? new PortInUse("The USB device is in use by another program or source") : error;
  });
  const input = openDevice(device, constants.O_RDONLY);
  opened.move();
  return reportStream({ input, output }, profile, handlers);
}

function openDevice(path: string, access: number): number {
  try {
    return openSync(path, access | constants.O_NONBLOCK);
  } catch (error) {
    const { code } = error as { code: string };
    if (error instanceof Deno.errors.NotCapable) throw new TransportError("Restart Skerry to let it open USB devices");
    if (code === "ENOENT" || code === "ENODEV") throw new TransportError(GONE);
    throw new TransportError(
      code === "EACCES" || code === "EPERM"
        ? "No permission to open the USB device. Install Skerry's udev rule, and add its user to the dialout group."
        : "The USB device cannot be opened",
    );
  }
}

/** The reports that carry these bytes, as hidraw takes them. */
export function reportsOf(bytes: Uint8Array, size: number): Uint8Array[] {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => {
    const piece = bytes.subarray(i * size, (i + 1) * size);
    // The kernel takes a leading zero for "no report number", and drops it.
    const lead = piece[0] ? 0 : 1;
    const report = new Uint8Array(lead + size);
    report.set(piece, lead);
    return report;
  });
}

/** Takes over two descriptors that do not block, and closes them. */
export function reportStream(
  { input, output }: { input: number; output: number },
  { reportSize, pause }: HidProfile,
  handlers: StreamHandlers,
): ByteStream {
  const [closed, inTurn, buffer] = [new AbortController(), takingTurns(), new Uint8Array(reportSize)];
  const timer = setInterval(look, LOOK_EVERY);

  function close(): void {
    if (closed.signal.aborted) return;
    closed.abort();
    clearInterval(timer);
    closeSync(input);
    inTurn(() => closeSync(output));
  }

  function lost(): void {
    if (closed.signal.aborted) return;
    close();
    handlers.onClose(GONE);
  }

  function look(): void {
    for (let reports = 0; reports < KEPT_REPORTS && !closed.signal.aborted; reports++) {
      let count: number;
      try {
        count = readSync(input, buffer, 0, reportSize, null);
      } catch (error) {
        return (error as { code: string }).code === "EAGAIN" ? undefined : lost();
      }
      if (!count) return lost();
      handlers.onData(buffer.subarray(0, count));
    }
  }

  async function send(report: Uint8Array): Promise<void> {
    if (closed.signal.aborted) return;
    await promisify(write)(output, report).catch(lost);
    await sleep(systemClock, pause, closed.signal);
  }

  return {
    close,
    released: () => inTurn(() => {}),
    write(bytes) {
      for (const report of reportsOf(bytes, reportSize)) inTurn(() => send(report));
    },
  };
}
