import { closeSync, constants, fstatSync, openSync, writeSync } from "node:fs";
import { isatty, ReadStream } from "node:tty";
import { type ByteStream, PortInUse, type StreamHandlers, TransportError } from "./byte_stream.ts";
import type { SerialSettings } from "./endpoint.ts";
import { setExarToRs485 } from "./exar.ts";
import { lockPort } from "./serial_lock.ts";
import { realPath } from "./serial_ports.ts";

// npm's serialport fails on Deno, and a pending read on a Deno.FsFile blocks its writes. This way works.

const MISSING = "The serial port does not exist. Is the cable plugged in?";

/** A port's lock, held across several streams. */
export interface Reservation extends Disposable {
  device: string;
}

export async function reservePort(path: string): Promise<Reservation> {
  // A link may come to lead to another port, which its holder has no right to set.
  const device = realPath(path);
  // A descriptor of its own, since a stream closes its one late, and the port may be wanted again at once.
  const lock = openPort(device);
  try {
    if (!isatty(lock)) throw new TransportError("That path is not a serial port");
    await lockPort(lock);
  } catch (error) {
    closeSync(lock);
    throw error;
  }
  return { device, [Symbol.dispose]: () => closeSync(lock) };
}

/** Holds the port's lock until the stream has closed, unless it is `reserved`. One that another holds is left as it is. */
export async function openSerial(
  path: string,
  settings: SerialSettings,
  handlers: StreamHandlers,
  reserved?: Reservation,
): Promise<ByteStream> {
  const own = reserved?.device === realPath(path) ? undefined : await reservePort(path);
  const { device } = own ?? reserved!;
  const unlock = () => own?.[Symbol.dispose]();
  let reason: string | undefined;
  const restore = async () => {
    await setLine(device, settings);
    if (settings.rs485) reason = await setExarToRs485(device);
  };
  try {
    await restore();
    return { ...streamOf(openPort(device), handlers, unlock), restore, silence: () => ({ reason }) };
  } catch (error) {
    unlock();
    throw error;
  }
}

function openPort(path: string): number {
  try {
    return openSync(path, constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
  } catch (error) {
    const { code } = error as { code: string };
    if (error instanceof Deno.errors.NotCapable) throw new TransportError("Restart Skerry to let it open serial ports");
    if (code === "EBUSY") throw new PortInUse();
    if (code === "EACCES") throw new TransportError(noPermission(path));
    throw new TransportError(code === "ENOENT" ? MISSING : "The serial port cannot be opened");
  }
}

function streamOf(fd: number, handlers: StreamHandlers, unlock: () => void): ByteStream {
  const { rdev } = fstatSync(fd);
  let input: ReadStream;
  try {
    input = new ReadStream(fd);
  } catch {
    // The cable was pulled just now.
    closeSync(fd);
    throw new TransportError(MISSING);
  }
  // The stream usually opens the port again for itself, and then closes only its own descriptor.
  input.once("close", () => {
    try {
      if (fstatSync(fd).rdev === rdev) closeSync(fd);
    } catch {
      // This time it closed ours.
    }
  });
  let open = true;
  const close = () => {
    if (!open) return;
    open = false;
    input.destroy();
    unlock();
  };
  const lost = () => {
    if (!open) return;
    close();
    handlers.onClose();
  };
  input.on("data", (bytes: Uint8Array) => open && handlers.onData(bytes));
  for (const event of ["error", "end", "close"]) input.on(event, lost);
  return {
    close,
    write(bytes) {
      try {
        if (open && writeSync(fd, bytes) < bytes.length) queueMicrotask(lost);
      } catch {
        queueMicrotask(lost);
      }
    },
  };
}

/** Names the group that owns the port: `dialout` on Debian, `uucp` on Arch, `tty` for some built-in ones. */
function noPermission(path: string): string {
  let group: string | undefined;
  try {
    const { gid } = Deno.statSync(path);
    const groups = Deno.readTextFileSync("/etc/group").split("\n").map((line) => line.split(":"));
    if (gid) group = groups.find(([, , id]) => Number(id) === gid)?.[0];
  } catch {
    // The usual name will do.
  }
  return `No permission to open the serial port. Add Skerry's user to the ${group ?? "dialout"} group.`;
}

async function setLine(path: string, { baud, parity, stopBits, marksErrors }: SerialSettings): Promise<void> {
  const stty = (...args: string[]) =>
    new Deno.Command("stty", { args: [Deno.build.os === "darwin" ? "-f" : "-F", path, ...args], stdout: "null" })
      .output().then(({ success }) => success, () => {
        throw new TransportError("The stty command, which sets up serial ports, is not installed");
      });
  const raw = ["raw", "-echo", "-iexten", "clocal", "cread", "-crtscts", "cs8", stopBits === 2 ? "cstopb" : "-cstopb"];
  // Output that a wrong setting holds back would never drain. Only GNU's stty can be told not to wait for it.
  const line = [String(baud), ...raw, "-parenb"];
  if (!await stty("-drain", ...line) && !await stty(...line)) {
    throw new TransportError(`The serial port refuses ${baud} baud`);
  }
  if (parity === "none") return;
  // A pseudo-terminal, as socat and ser2net make, has no parity to set and needs none.
  if (!path.startsWith("/dev/pts/") && !await stty(...parityFlags(parity, marksErrors))) {
    throw new TransportError(`The serial port refuses ${parity} parity`);
  }
}

/** To follow `raw`, which clears the marking. Linux keeps `cmspar` from a port's last user. */
export function parityFlags(parity: SerialSettings["parity"], marksErrors = false): string[] {
  return [
    "parenb",
    parity === "odd" ? "parodd" : "-parodd",
    ...parity === "space" ? ["cmspar"] : Deno.build.os === "linux" ? ["-cmspar"] : [],
    ...marksErrors ? ["inpck", "parmrk", "-ignpar", "-istrip"] : [],
  ];
}
