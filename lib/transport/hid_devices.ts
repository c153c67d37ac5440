import { baseName, listFolder } from "../util/files.ts";
import { realPath } from "./serial_ports.ts";

/** The udev rule in deploy/ makes a link here for each USB socket. */
const BY_SOCKET = "/dev/hidraw-by-path";

export interface HidDevice {
  path: string;
  /** A path that stays the same while it is in that socket, where the udev rule has made one. */
  stablePath?: string;
  /** Vendor and product, as `lsusb` prints them. */
  usbId?: string;
}

/** Also true of such a path while its device is unplugged. */
export function isHidPath(path: string): boolean {
  return [path, realPath(path)].some((one) => one.startsWith("/dev/hidraw"));
}

/** The machine's raw HID devices, as Linux lists them under `root`. */
export function listHidDevices(root = ""): HidDevice[] {
  const links = listFolder(root + BY_SOCKET).map((link) => `${root}${BY_SOCKET}/${link}`);
  return listFolder(`${root}/sys/class/hidraw`).map((name) => ({
    path: `${root}/dev/${name}`,
    stablePath: links.find((link) => baseName(realPath(link)) === name),
    // Its folder is named by bus, vendor, product and a running number.
    usbId: /^\w{4}:(\w{4}:\w{4})\./.exec(baseName(realPath(`${root}/sys/class/hidraw/${name}/device`)))?.[1]
      .toLowerCase(),
  }));
}
