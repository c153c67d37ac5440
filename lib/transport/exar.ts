// EPEver's own cable has an Exar XR21B1411, which turns its RS-485 driver around only in a mode that Linux leaves off.
import { baseName } from "../util/files.ts";
import { readAttribute } from "./serial_ports.ts";

const MODALIAS = "usb:v04E2p1411";
const TIOCSRS485 = 0x542f;
/** Enabled, with RTS after sending. RTS is active low, so this raises the pin while it sends, as the cable needs. */
const FLAGS = 1 | 4;
/** O_RDWR, O_NOCTTY and O_NONBLOCK. */
const OPEN_FLAGS = 0o2 | 0o400 | 0o4000;
/** Neither Deno nor stty can make this call. Every Debian has Perl. */
const SET_MODE = `sysopen(my $port, $ARGV[0], ${OPEN_FLAGS}) or exit 1;
  ioctl($port, ${TIOCSRS485}, my $mode = pack("L x28", ${FLAGS})) or exit 1`;

const NEEDS_MODE = "No answer. This cable's Exar chip needs RS-485 mode";

/**
 * Sets RS-485 mode if `device` is such a cable, and leaves any other alone. If that fails, it gives the reason for the
 * silence that is likely to follow. That is no error yet, since a driver of the chip's maker may have the mode built in.
 */
export async function setExarToRs485(device: string, sys = "/sys"): Promise<string | undefined> {
  // The USB interface is a ttyACM's device, and the parent of a ttyUSB's.
  const isExar = ["device", "device/.."].some((usb) =>
    readAttribute(`${sys}/class/tty/${baseName(device)}/${usb}/modalias`)?.startsWith(MODALIAS)
  );
  if (!isExar) return undefined;
  try {
    const { success } = await new Deno.Command("perl", { args: ["-e", SET_MODE, "--", device] }).output();
    return success ? undefined : `${NEEDS_MODE}, which takes Linux 6.6 or later, with its xr_serial driver.`;
  } catch {
    return `${NEEDS_MODE}, which Skerry sets with Perl. Install perl.`;
  }
}
