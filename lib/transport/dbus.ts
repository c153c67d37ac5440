// Calls and signals on the system D-Bus. `dbus-native-victron` does the wire format. Its own client is not used,
// because that throws where nothing can catch it when the bus goes away.
import dbus from "dbus-native-victron";
import { connect } from "node:net";
import { TransportError } from "./byte_stream.ts";

const DEFAULT_ADDRESS = "unix:path=/var/run/dbus/system_bus_socket";
const CALL_TIMEOUT = 10_000;
const [METHOD_RETURN, ERROR, SIGNAL] = [2, 3, 4];
/** A service that the owner has stopped stays stopped. */
const NO_AUTO_START = 2;

export interface Message {
  destination?: string;
  path: string;
  interface: string;
  member: string;
  signature?: string;
  body?: unknown[];
}

/** A call was answered with an error, such as `org.bluez.Error.NotReady`. */
export class DbusError extends Error {
  /** `detail` is the text that came with it, which may hold an address. */
  constructor(name?: string, readonly detail = "") {
    super(name);
  }
}

export interface SystemBus {
  /** Rejects with a DbusError, or with a TransportError if the bus is gone. No answer in time closes the bus. */
  call(message: Message, timeout?: number): Promise<unknown[]>;
  /** Asks for the signals that match a rule. */
  match(rule: string): Promise<unknown>;
  close(): void;
}

function socketPath(address: string): string {
  const [, kind, path] = /(?:^|;)unix:(?:[^;]*,)?(path|abstract)=([^,;]+)/.exec(address) ?? [];
  if (!path) {
    throw new TransportError("DBUS_SYSTEM_BUS_ADDRESS names no socket. Write unix:path=/run/dbus/system_bus_socket.");
  }
  return (kind === "abstract" ? "\0" : "") +
    path.replace(/%([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
}

/** Rejects with a TransportError. */
export async function openSystemBus(
  onSignal: (signal: Message) => void,
  onClose: (reason: string) => void,
): Promise<SystemBus> {
  const stream = connect(socketPath(Deno.env.get("DBUS_SYSTEM_BUS_ADDRESS") || DEFAULT_ADDRESS));
  const connection = dbus.createConnection({ stream, authMethods: ["EXTERNAL"] });
  const waiting = new Map<number, PromiseWithResolvers<unknown[]>>();
  let serial = 0;
  let gone: TransportError | undefined;
  const close = (reason = "The system D-Bus cannot be reached. Is dbus running? In a container, mount /run/dbus.") => {
    if (gone) return;
    gone = new TransportError(reason);
    stream.destroy();
    for (const { reject } of waiting.values()) reject(gone);
    onClose(reason);
  };
  connection.on("error", () => close());
  stream.on("close", () => close());
  connection.on("message", (message: Message & { type: number; replySerial: number; errorName: string }) => {
    const call = waiting.get(message.replySerial);
    if (message.type === SIGNAL) onSignal(message);
    else if (message.type === METHOD_RETURN) call?.resolve(message.body ?? []);
    else if (message.type === ERROR) call?.reject(new DbusError(message.errorName, String(message.body?.[0] ?? "")));
  });

  async function call(message: Message, timeout = CALL_TIMEOUT): Promise<unknown[]> {
    if (gone) throw gone;
    const number = ++serial;
    const { promise } = waiting.getOrInsert(number, Promise.withResolvers());
    const timer = setTimeout(() => close("Bluetooth does not answer"), timeout);
    connection.message({ ...message, serial: number, flags: NO_AUTO_START });
    return await promise.finally(() => {
      clearTimeout(timer);
      waiting.delete(number);
    });
  }
  const daemon = {
    destination: "org.freedesktop.DBus",
    path: "/org/freedesktop/DBus",
    interface: "org.freedesktop.DBus",
  };
  await call({ ...daemon, member: "Hello" }).catch((error) => {
    close();
    throw error;
  });
  return {
    call,
    match: (rule) => call({ ...daemon, member: "AddMatch", signature: "s", body: [rule] }),
    close: () => close(),
  };
}

/** A dictionary, which arrives as a list of pairs. */
export function dictionary<Key = string>(pairs: unknown): Map<Key, unknown> {
  return new Map(Array.isArray(pairs) ? pairs.filter(Array.isArray) as [Key, unknown][] : []);
}

/** The value in a variant, which arrives as its signature and a list of one. */
export function unwrap(variant: unknown): unknown {
  return (variant as [unknown, unknown[]] | undefined)?.[1]?.[0];
}
