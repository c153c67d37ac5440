// Config keys that several types of source have.
import * as field from "../fields/fields.ts";
import { DEVICE_KINDS } from "../model/device.ts";
import { type Buses, type Endpoint, formatEndpoint, parseStreamEndpoint } from "../transport/endpoint.ts";
import { realPath } from "../transport/serial_ports.ts";
import { HOUR, SECOND } from "../util/duration.ts";
import { InputError, quoted } from "../util/errors.ts";
import { suggest } from "../util/suggest.ts";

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

const BAUD_RATES = [300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600];

export const baudField: field.Field<number> = field.scalar("a baud rate", (text) => {
  if (BAUD_RATES.includes(Number(text))) return Number(text);
  throw new InputError(`${quoted(text)} is not a baud rate. ${suggest(text, BAUD_RATES.map(String))}`);
}, { choices: BAUD_RATES });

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
  /** On `ble://`: lets go after each reading, and connects again this often. */
  visit?: number;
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

export const visitField: field.Optional<number> = field.optional(
  field.duration(10 * SECOND, HOUR),
  "Visit",
  "On Bluetooth: connects this often, reads and lets go. Without it Skerry stays connected, which locks the phone app out.",
);

/** `streamFields` for a protocol that can be on Bluetooth or on a CAN bus too. Check them with `checkStream`. */
export function streamFieldsWith<Allowed extends Buses>(
  buses: Allowed,
): typeof streamFields & (Allowed extends { ble: true } ? { visit: typeof visitField } : unknown) {
  const schemes = [...buses.ble ? ["ble"] : [], ...buses.can ? ["can"] : []];
  const examples = `${buses.ble ? "ble://AA:BB:CC:DD:EE:FF, " : ""}${buses.can ? "can://can0, " : ""}`;
  const connect = field.described(
    field.scalar(
      `${examples}a serial port such as /dev/ttyUSB0, or tcp://, udp:// or file://`,
      (text) => parseStreamEndpoint(text, buses),
      { pattern: new RegExp(`^(\\.{0,2}\\/|(${[...schemes, "tcp", "udp", "file"].join("|")}):\\/\\/)`, "i") },
    ),
    "Connection",
    `One of ${examples}a serial port such as /dev/ttyUSB0, tcp://host:port for a gateway, or file:// to replay a capture.`,
  );
  return { ...streamFields, connect, ...buses.ble && { visit: visitField } } as never;
}

export function checkStream({ connect, repeat, visit }: StreamConfig, complain: field.Complain): void {
  if (visit && connect && connect.kind !== "ble") complain(["visit"], "This is for ble:// only. Remove it.");
  if (repeat && connect && connect.kind !== "file") complain(["repeat"], "This is for file:// only. Remove it.");
}

/** Undefined for a source that has no `connect`, or a broker or a web address there. */
export function endpointOf(source: object): Endpoint | undefined {
  const { connect } = source as { connect?: Endpoint };
  return connect?.kind ? connect : undefined;
}

export function isReplay(source: object): boolean {
  return endpointOf(source)?.kind === "file";
}

/** Equal for sources that use one connection, even if they reach one serial port by two names. */
export function lineKey(endpoint: Endpoint): string {
  if (endpoint.kind === "ble") return `ble://${endpoint.address}`;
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
    const isUdp = endpoint?.kind === "network" && endpoint.scheme === "udp";
    if (endpoint?.kind !== "serial" && endpoint?.kind !== "ble" && !isUdp) return;
    const first = firstOnPort.getOrInsert(lineKey(endpoint), source);
    if (first === source || (first.type === source.type && takingTurns.includes(source.type))) return;
    const taken = endpoint.kind === "ble" ? "address, and it takes one connection" : "port, and it carries one device";
    complain([i, "connect"], `"${first.id}" already uses this ${taken}. Give each its own.`);
  });
}
