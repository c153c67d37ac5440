import * as field from "../../fields/fields.ts";
import { isName } from "../../model/reading.ts";
import { DAY, SECOND } from "../../util/duration.ts";
import { InputError, quoted } from "../../util/errors.ts";
import {
  checkStream,
  type CommonConfig,
  prefixField,
  sourceFields,
  type StreamConfig,
  streamFields,
  streamFieldsWith,
} from "../common_fields.ts";

/** @deprecated Ask a descriptor whether it `isMarine`. */
export const MARINE_TYPES = ["nmea0183", "nmea2000", "seatalk", "signalk"];
/** What a part's name may start with. */
const PART_TYPES = ["battery", "tank", "engine", "temperature", "solar", "alternator", "charger"] as const;

interface Common<Type extends string> extends CommonConfig<Type> {
  /** Senders and types of message, in upper case. */
  prefer?: string[];
  ignore?: string[];
  /** For pages, by part. */
  names?: Record<string, string>;
  /** Degrees, east positive. */
  variation?: number;
  timeout?: number;
}

interface Wired<Type extends string> extends Common<Type>, StreamConfig {
  baud?: number;
}

export interface Nmea0183Config extends Wired<"nmea0183"> {
  require_checksums?: boolean;
  /** For each XDR name: a part, `part.quantity` or `vessel.quantity`. */
  transducers?: Record<string, string>;
}

export interface Nmea2000Config extends Wired<"nmea2000"> {
  format?: "text" | "ngt1";
}

export interface SeaTalkConfig extends Wired<"seatalk"> {
  parity?: "space" | "odd" | "none";
}

export interface SignalKConfig extends Common<"signalk"> {
  /** The address of the server's stream. */
  connect: string;
  token?: string;
}

export type WiredConfig = Nmea0183Config | Nmea2000Config | SeaTalkConfig;
export type MarineConfig = WiredConfig | SignalKConfig;

const senders = field.oneOrList(field.scalar("a sender or a type of message", (text) => text.toUpperCase()), 100);

const variation = field.scalar("degrees, such as 7.5E or -3", (text) => {
  const [, amount, side = ""] = /^([+-]?\d+(?:\.\d+)?) ?°? ?([ew])?$/i.exec(text.replace("−", "-")) ?? [];
  if (!(Math.abs(Number(amount)) <= 180)) throw new InputError(`${quoted(text)} is not a variation. Write 7.5E or 3W.`);
  return Number(amount) * (side.toLowerCase() === "w" ? -1 : 1);
}, { pattern: /^[-+−]?\d+(\.\d+)? ?°? ?[ew]?$/i, digits: true });

const common = <Type extends string>(type: Type) => ({
  ...sourceFields(type),
  id: prefixField,
  names: field.optional(
    field.byName(field.text(80), 100),
    "Names of parts",
    "What pages call each part, such as { battery_0: House bank }.",
  ),
  prefer: field.optional(
    senders,
    "Prefer",
    "Senders or types of message to believe first: a talker, a sentence, an NMEA 2000 address or a PGN.",
  ),
  ignore: field.optional(senders, "Ignore", "Senders or types of message to leave out."),
  variation: field.optional(variation, "Magnetic variation", "Such as 7.5E. It holds until the instruments send one."),
  timeout: field.optional(
    field.duration(5 * SECOND, DAY),
    "Timeout",
    "How long the source may be silent before it is offline.",
    "15s",
  ),
});

const wired = <Type extends string>(type: Type, baud: number) => ({
  ...common(type),
  ...streamFields,
  baud: field.optional(
    field.integer(300, 921_600),
    "Baud rate",
    "The speed of a serial port. AIS receivers send at 38400.",
    baud,
  ),
});

const transducer = field.scalar("a part, such as battery_house", (text) => {
  const [part, quantity, more] = text.split(".");
  const isPart = part === "vessel" ? quantity : PART_TYPES.some((type) => part.startsWith(`${type}_`));
  if (isPart && isName(part) && part.length <= 28 && isName(quantity ?? "any") && !more) return text;
  throw new InputError(
    `${quoted(text)} is not a part. Write battery_house, tank_water.level or vessel.heel. ` +
      `A part has up to 28 characters, and starts with one of: ${PART_TYPES.join(", ")}.`,
  );
});

const server = field.scalar("an address such as ws://openplotter.local:3000", (text) => {
  const url = text.length <= 500 && /^(ws|http)s?:\/\//i.test(text) ? URL.parse(text.replace(/^http/i, "ws")) : null;
  if (!url) throw new InputError("This is not a Signal K server's address. Write it as ws://openplotter.local:3000.");
  if (url.username || url.searchParams.has("token")) throw new InputError(`Take the login out, and set "token".`);
  return `${url.origin}${url.pathname.replace(/\/(signalk|admin)(\/.*)?$|\/$/, "")}/signalk/v1/stream`;
}, { pattern: /^(ws|http)s?:\/\//i });

export const nmea0183Schema: field.Field<Nmea0183Config> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...wired("nmea0183", 4800),
      require_checksums: field.optional(
        field.boolean,
        "Require checksums",
        "Leaves out every sentence that has no checksum.",
        false,
      ),
      transducers: field.optional(
        field.named(() => {}, transducer, 200),
        "Transducers",
        "The part that each XDR name stands for, such as { MAIN: battery_house, LVL2: tank_water.level }.",
      ),
    }),
    checkStream,
  )
);

export const nmea2000Schema: field.Field<Nmea2000Config> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...wired("nmea2000", 115_200),
      ...streamFieldsWith({ can: true }),
      format: field.optional(
        field.choice("format", ["text", "ngt1"] as const),
        "Format",
        "An Actisense NGT-1 needs ngt1. Gateways that send text are recognised.",
        "text",
      ),
    }),
    (config, complain) => {
      checkStream(config, complain);
      if (config.connect?.kind !== "can") return;
      if (config.format === "ngt1") complain(["format"], "This is for an NGT-1 on a serial port. Remove it.");
      if (config.baud) complain(["baud"], `A CAN interface gets its bit rate from "ip link set". Remove this.`);
    },
  )
);

export const parityField = field.choice("parity", ["space", "odd", "none"] as const);

export const seaTalkSchema: field.Field<SeaTalkConfig> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...wired("seatalk", 4800),
      parity: field.optional(
        parityField,
        "Parity",
        "Use odd for a port that has no space parity, and none for a converter that wraps the datagrams.",
        "space",
      ),
    }),
    checkStream,
  )
);

export const signalKSchema: field.Field<SignalKConfig> = field.lazy(() =>
  field.group({
    ...common("signalk"),
    connect: field.described(server, "Server", "The Signal K server's address, such as ws://openplotter.local:3000."),
    token: field.optional(
      field.secret(field.line(4096)),
      "Token",
      "An access token, for a server that asks for a login.",
    ),
  })
);
