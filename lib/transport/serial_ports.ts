import { baseName, exists, folderOf, listFolder } from "../util/files.ts";

export interface SerialPort {
  path: string;
  /** A path that stays the same over reboots, where the system offers one. */
  stablePath?: string;
  /** What a USB cable calls itself. */
  product?: string;
  /** Tells this USB cable from every other. Cheap ones have no serial number, or all the same one, and so none. */
  cable?: string;
}

export function readAttribute(path: string): string | undefined {
  try {
    return Deno.readTextFileSync(path).trim() || undefined;
  } catch {
    return undefined;
  }
}

export function realPath(path: string): string {
  try {
    return Deno.realPathSync(path);
  } catch {
    return path;
  }
}

/** The machine's serial ports, as Linux lists them under `root`. */
export function listSerialPorts(root = ""): SerialPort[] {
  const linkTo = (folder: string, name: string) =>
    listFolder(`${root}${folder}`).map((link) => `${root}${folder}/${link}`)
      .find((link) => baseName(realPath(link)) === name);
  const ports = listFolder(`${root}/sys/class/tty`).flatMap((name): SerialPort[] => {
    const entry = `${root}/sys/class/tty/${name}`;
    // Type 0 is a placeholder for a built-in port that is not there.
    if (!exists(`${entry}/device`) || readAttribute(`${entry}/type`) === "0") return [];
    return [{ path: `${root}/dev/${name}`, ...describeUsb(realPath(`${entry}/device`)) }];
  });
  return ports.map((port) => {
    const isUnique = port.cable && ports.filter(({ cable }) => cable === port.cable).length === 1;
    const stablePath = linkTo(isUnique ? "/dev/serial/by-id" : "/dev/serial/by-path", baseName(port.path));
    return { ...port, stablePath, cable: isUnique ? port.cable : undefined };
  });
}

function describeUsb(device: string): Pick<SerialPort, "product" | "cable"> {
  let channel: string | undefined;
  for (let folder = device, depth = 0; depth < 4; folder = folderOf(folder), depth++) {
    const read = (name: string) => readAttribute(`${folder}/${name}`);
    channel ??= read("bInterfaceNumber");
    if (!read("idVendor")) continue;
    return {
      product: [read("manufacturer"), read("product")].filter(Boolean).join(" ") || undefined,
      cable: read("serial") && [read("idVendor"), read("idProduct"), read("serial"), channel].join(":"),
    };
  }
  return {};
}
