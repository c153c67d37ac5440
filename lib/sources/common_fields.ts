// Config keys that several types of source have.
import * as field from "../fields/fields.ts";
import { DEVICE_KINDS } from "../model/device.ts";
import { type Endpoint, formatEndpoint, parseStreamEndpoint } from "../transport/endpoint.ts";
import { realPath } from "../transport/serial_ports.ts";
import { InputError } from "../util/errors.ts";

const DEFAULT_RECORD_BYTES = 10e6;
const MIN_RECORD_BYTES = 100e3;
/** Leaves room in a name for what a source adds to tell its devices apart. */
const MAX_PREFIX_LENGTH = 32;

export interface CommonConfig<Type extends string> {
  id: string;
  type: Type;
  name?: string;
}

export function sourceFields<Type extends string>(
  type: Type,
): { id: field.Field<string>; type: field.Field<Type>; name: ReturnType<field.Field<string>["optional"]> } {
  return {
    id: field.described(field.name, "Id", "Names the device in metrics, such as house in house.voltage."),
    type: field.typeKey("source", type),
    name: field.optional(field.text(80), "Name", "What pages call it."),
  };
}

/** The id of a source whose devices are named after it. */
export const prefixField: field.Field<string> = field.described(
  field.scalar("a short name", (text) => {
    if (field.checkName(text).length <= MAX_PREFIX_LENGTH) return text;
    throw new InputError(`This starts the name of each of its devices. Use at most ${MAX_PREFIX_LENGTH} characters.`);
  }, { pattern: new RegExp(`^[a-z][a-z0-9_]{0,${MAX_PREFIX_LENGTH - 1}}$`) }),
  "Id",
  "Begins the name of each of its devices in metrics.",
);

export const kindField = field.optional(
  field.choice("kind of device", DEVICE_KINDS),
  "Kind",
  "What kind of device it is. That decides how pages show it, and how the totals count it.",
);

/** How many bytes of raw input to keep; 0 for none. */
export const recordField = field.optional(
  field.scalar("true, or a size such as 10MB", (text) => {
    if (/^([a-z]+|[01])$/i.test(text)) return field.readBoolean(text) ? DEFAULT_RECORD_BYTES : 0;
    const bytes = field.readBytes(text);
    if (bytes < MIN_RECORD_BYTES) throw new InputError("This is too little to be of use. Give at least 100kB.");
    return bytes;
  }, { boolean: true, pattern: field.SIZE }),
  "Record",
  "Keeps its raw input in the data folder, for a bug report: the newest 10MB, or the size that you give.",
  false,
);

export const scaleFields = {
  divisor: field.optional(
    field.number().refine((divisor) => divisor !== 0, "Nothing can be divided by 0. To multiply by 10, use 0.1."),
    "Divisor",
    "The raw value is divided by this.",
  ),
  offset: field.optional(field.number(), "Offset", "This is added after dividing."),
  decimals: field.optional(field.integer(0, 12), "Decimals", "Rounds the value to this many."),
  unit: field.optional(field.unit, "Unit", "By default it is what the name implies. W and kWh count toward energy."),
};

export interface StreamConfig {
  connect: Endpoint;
  /** Plays a file again from its start whenever it ends. */
  repeat?: boolean;
  record?: number;
}

export const streamFields = {
  connect: field.described(
    field.scalar("a serial port such as /dev/ttyUSB0, or tcp://, udp:// or file://", parseStreamEndpoint, {
      pattern: /^(\.{0,2}\/|(tcp|udp|file):\/\/)/i,
    }),
    "Connection",
    "A serial port such as /dev/ttyUSB0, tcp://host:port for a gateway, udp://0.0.0.0:port to listen, or file:// to replay a capture.",
  ),
  repeat: field.optional(field.boolean, "Repeat", "Plays a file again whenever it ends.", false),
  record: recordField,
};

export function checkStream({ connect, repeat }: StreamConfig, complain: field.Complain): void {
  if (repeat && connect && connect.kind !== "file") complain(["repeat"], "This is for file:// only. Remove it.");
}

/** Equal for sources that use one connection, even if they reach one serial port by two names. */
export function lineKey(endpoint: Endpoint): string {
  return endpoint.kind === "serial" ? realPath(endpoint.path) : formatEndpoint(endpoint);
}

/** Two readers of one port would each get half of its bytes, unless both are of one of the types that take turns. */
export function checkExclusivePorts(
  all: { id: string; type: string; connect?: object | string }[],
  complain: field.Complain,
  // The default is for callers from before the descriptors said which.
  takingTurns: string[] = ["modbus"],
): void {
  const firstOnPort = new Map<string, typeof all[number]>();
  all.forEach((source, i) => {
    const endpoint = source?.connect as Endpoint | undefined;
    if (endpoint?.kind !== "serial" && !(endpoint?.kind === "network" && endpoint.scheme === "udp")) return;
    const first = firstOnPort.getOrInsert(lineKey(endpoint), source);
    if (first === source || (first.type === source.type && takingTurns.includes(source.type))) return;
    complain([i, "connect"], `"${first.id}" already uses this port, and it carries one device. Give each its own.`);
  });
}
