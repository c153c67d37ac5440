// Linux numbers USB cables in the order that it finds them, so ttyUSB0 and ttyUSB1 can swap at any boot.
import { TransportError } from "../transport/byte_stream.ts";
import type { Network } from "../transport/connect.ts";
import { listSerialPorts, type SerialPort } from "../transport/serial_ports.ts";
import type { Identities } from "./identities.ts";
import type { SourceContext } from "./source.ts";

/** The cable that a source first found at the `path` in its config. */
type Pin = { path: string; cable: string };

/** A network on which a source that names `/dev/ttyUSBn` keeps to the cable that it first found there. */
export function followingCable(source: string, { network, identities, pool }: SourceContext): Network {
  return (endpoint, serial) => async (handlers, signal) => {
    const mayMove = identities && endpoint.kind === "serial" && /^\/dev\/tty(USB|ACM)\d+$/.test(endpoint.path);
    const now = mayMove
      ? { ...endpoint, path: findCable(source, endpoint.path, listSerialPorts(), identities) }
      : endpoint;
    return await network(now, serial, pool)(handlers, signal);
  };
}

/** The port at which the source's cable is now. Throws a TransportError rather than give another source's. */
export function findCable(source: string, path: string, ports: SerialPort[], identities: Identities): string {
  const pins = identities.all<Pin>("cables");
  const ours = pins.get(source)?.path === path ? pins.get(source) : undefined;
  const found = ours && ports.find(({ cable }) => cable === ours.cable);
  if (found) return found.path;

  const there = ports.find((port) => port.path === path)?.cable;
  if (!there) return path;
  // Sources on one bus name the same path, and share its cable.
  const rivals = [...pins].filter(([id, pin]) => id !== source && pin.cable === there && pin.path !== path);
  if (ours && rivals.length) {
    throw new TransportError(`Its cable is not plugged in. The one at its port belongs to "${rivals[0][0]}".`);
  }
  // A path that was just written in the config, or a new cable in place of the old one, is taken at its word.
  identities.set("cables", source, { path, cable: there });
  return path;
}
