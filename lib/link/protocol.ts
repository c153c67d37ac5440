// The link between a source and a display. docs/link-protocol.md describes it.
import * as z from "zod";
import { ALARM_STATES, MAX_ALARMS, SEVERITIES } from "../model/alarm.ts";
import { ANCHOR_ACTIONS, CONTROL_ACTIONS } from "../model/command.ts";
import { CONTROL_STATES, CONTROL_TYPES } from "../model/control.ts";
import { DEVICE_KINDS, type QuantityInfo } from "../model/device.ts";
import { withPresentKind } from "../model/earlier_kinds.ts";
import { MAX_PATTERNS } from "../model/privacy/rules.ts";
import { isMetricId, isName, isSiteId, MAX_METRICS_PER_SITE } from "../model/reading.ts";
import { END_OF_TIME } from "../util/duration.ts";
import { findTimezone } from "../util/moment.ts";
import { machineMarks } from "./machine/marks.ts";
import { offer, type Question, type RefillOrder, survey, surveyed, tallied, tally } from "./refill/messages.ts";
import { siteModelMessage } from "./site_model_message.ts";

export const PROTOCOL_VERSION = 1;

/** The first byte of a binary frame. From PING on they are requests: each gets one reply before the next is sent. */
export const Frame = { NAMES: 1, LIVE: 2, PING: 3, COMMIT: 4, PACK: 5, FILL: 6 } as const;

/** The first byte of a reply. */
export const Reply = {
  /** It is on the display's disk. */
  STORED: 0,
  /** The display no longer holds those live readings. Send them as a pack. */
  RESEND: 1,
  /** The display cannot store anything just now. */
  LATER: 2,
  /** Some of it, or all, can never be stored. The rest is on disk. */
  REFUSED: 3,
} as const;

/** WebSocket close codes. */
export const Close = {
  MALFORMED: 4000,
  VERSION: 4001,
  FORBIDDEN: 4003,
  SILENT: 4008,
  TOO_LARGE: 4013,
  TOO_FAST: 4029,
} as const;

export const MAX_FRAME_BYTES = 2 ** 20;
export const MAX_PACK_VALUES = 100_000;
export const MAX_LIVE_VALUES = 10_000;
export const MAX_LABEL_LENGTH = 80;
export const MAX_UNIT_LENGTH = 16;
/** A reply may take this long, plus the time that its request needs on the slowest link worth using. */
export const REPLY_PATIENCE = 15_000;
export const SLOWEST_BYTES_PER_SECOND = 500;

/** The other end broke the protocol, or must not go on. The connection is closed with this code and message. */
export class LinkError extends Error {
  constructor(readonly code: number, message: string) {
    super(message);
  }
}

/** Tells a source that connects again, while its last connection is half dead, from another. */
export function senderOf({ instance, machine }: Pick<Hello, "instance" | "machine">): string {
  return instance + (machine?.folder ?? "");
}

export const ALREADY_CONNECTED = "Another source is connected with this site id. Give each site its own id.";

const name = z.string().refine(isName);
const words = z.string().max(1000);

const hello = z.object({
  type: z.literal("hello"),
  version: z.literal(PROTOCOL_VERSION),
  site: z.string().refine(isSiteId),
  name: z.string().max(80),
  timezone: z.string().max(64).refine(findTimezone),
  /** Tells a source that reconnects from another one that has the same site id. */
  instance: z.string().max(64),
  /** Tells it from a copy of itself. */
  machine: machineMarks.optional(),
  /** It keeps history of its own, from which it can refill the display's. */
  history: z.boolean().optional(),
  /** The longest that the source goes between requests, in milliseconds. */
  heartbeat: z.int().min(1000).max(600_000),
});

/** History keeps every change of a unit, and a refill sends them all. */
const MAX_PAST_UNITS = 1000;

const quantityInfo = z.object({
  unit: z.string().max(MAX_UNIT_LENGTH).optional(),
  wraps: z.number().optional(),
  coarse: z.boolean().optional(),
  derived: z.boolean().optional(),
  earlier: z.array(
    z.object({
      until: z.int().min(0).max(END_OF_TIME / 1000),
      unit: z.string().max(16),
      wraps: z.number().optional(),
    }),
  ).max(MAX_PAST_UNITS).optional(),
});

/** Whether a display would take this description of a quantity. */
export function isSendable(info: QuantityInfo): boolean {
  return quantityInfo.safeParse(info).success;
}

const devices = z.object({
  type: z.literal("devices"),
  devices: z.array(
    z.object({
      id: name,
      name: z.string().max(MAX_LABEL_LENGTH),
      kind: z.enum(DEVICE_KINDS).catch("other"),
      interval: z.int().min(1).max(86_400_000).optional(),
      irregular: z.boolean().optional(),
      address: words.optional(),
      quantities: z.record(
        name,
        quantityInfo,
      ),
    }).transform(withPresentKind),
  ).max(MAX_METRICS_PER_SITE),
});

/** Devices as the source's history has them, also those that it no longer reads. */
const pastDevices = devices.extend({ type: z.literal("past_devices") });

const alarmFacts = { id: z.string().max(100), severity: z.enum(SEVERITIES).catch("warning"), message: words };
const moment = z.int().min(0).max(END_OF_TIME);

const metric = z.string().refine(isMetricId);
const limit = z.number().optional();

const panel = z.object({
  controls: z.array(z.object({
    id: name,
    type: z.enum(CONTROL_TYPES).catch("thermostat"),
    name: z.string().max(80),
    switch: metric,
    armed: z.boolean(),
    state: z.enum(CONTROL_STATES).catch("no_data"),
    reason: words,
    until: z.number().min(0).max(END_OF_TIME).optional(),
    profile: z.boolean().optional(),
    input: metric.optional(),
  })).max(100),
  left: z.array(z.object({ control: name, name: z.string().max(80), switch: metric })).max(100).optional(),
  writable: z.array(
    z.object({
      metric,
      label: words.optional(),
      values: z.array(words).max(1000).optional(),
      min: limit,
      max: limit,
      step: limit,
    }),
  ).max(MAX_METRICS_PER_SITE),
});

/** Keys that are left out stay as they were. */
const notice = z.object({
  severity: z.enum(["error", "warning", "info"]),
  message: words,
  code: z.string().max(100).optional().catch(undefined),
  subject: z.string().max(100).optional().catch(undefined),
});

const status = z.object({
  type: z.literal("status"),
  /** By device: `down` if it cannot be read, and why or what else is amiss. */
  conditions: z.record(name, z.object({ down: z.boolean(), reason: words.optional(), asleep: z.boolean().optional() }))
    .optional(),
  /** Devices that the source no longer has. */
  retired: z.array(name).max(MAX_METRICS_PER_SITE).optional(),
  /** Values still to come. */
  backlog: z.int().min(0).optional(),
  /** Milliseconds by which the source's clock is behind the display's, and how much of that it corrects for. */
  clock: z.object({ behind: z.int(), corrected: z.int() }).optional(),
  /** All of them. */
  alarms: z.array(
    z.object({
      ...alarmFacts,
      active: z.boolean(),
      acknowledged: z.boolean(),
      since: moment.nullable(),
      stale: z.boolean().optional(),
    }),
  ).max(MAX_ALARMS).optional(),
  /** Entries that the display may not have yet. */
  alarm_log: z.array(z.object({ ...alarmFacts, alarm: alarmFacts.id, state: z.enum(ALARM_STATES), time: moment })).max(
    MAX_ALARMS,
  ).optional(),
  /** Null where nothing is writable. */
  panel: panel.nullish(),
  /** Null where there are no totals. One of a version that this release does not know is as none. */
  model: siteModelMessage.nullish().catch(null),
  /** Whether it takes commands. A release that knows of none leaves this out. */
  commands: z.boolean().optional(),
  notices: z.array(notice).max(20).optional(),
});

const patterns = z.array(z.string().max(200)).max(MAX_PATTERNS);

/** What the source's config hides and shows, and what its derived metrics and its alarms' messages are made from. */
const privacy = z.object({
  type: z.literal("privacy"),
  hide: patterns,
  show: patterns,
  inputs: z.record(z.string().max(200), z.array(z.string().max(300))),
});

/** A large pack follows, which on a slow link may take longer than a heartbeat. */
const expect = z.object({ type: z.literal("expect"), bytes: z.int().min(0).max(MAX_FRAME_BYTES) });

const options = z.record(z.string(), z.unknown());

/** Answers a command. `status` is as in HTTP, and `body` holds the answer or an `error`. */
const outcome = z.object({
  type: z.literal("outcome"),
  id: z.int(),
  status: z.literal(200).or(z.int().min(400).max(599)),
  body: options,
});

export type Outcome = z.infer<typeof outcome>;
export type Hello = z.infer<typeof hello>;
export type Status = z.infer<typeof status>;
export type Message =
  | Hello
  | Status
  | z.infer<typeof devices | typeof pastDevices | typeof privacy | typeof expect>
  | Outcome
  | Question;

const messages = { hello, devices, privacy, status, expect, outcome, past_devices: pastDevices, tally, survey };

/** Reads a source's text frame. Undefined for a type that a later release added. Throws a LinkError. */
export function parseMessage(text: string): Message | undefined {
  let json: { type?: unknown; version?: unknown } | undefined;
  try {
    json = JSON.parse(text);
  } catch {
    // Refused below.
  }
  if (typeof json?.type !== "string") throw new LinkError(Close.MALFORMED, "A text frame is not a JSON message");
  if (json.type === "hello" && json.version !== PROTOCOL_VERSION) {
    throw new LinkError(
      Close.VERSION,
      `The display speaks link protocol ${PROTOCOL_VERSION}, and the source another. Upgrade the older end.`,
    );
  }
  if (!Object.hasOwn(messages, json.type)) return undefined;
  const result = messages[json.type as keyof typeof messages].safeParse(json);
  if (result.success) return result.data;
  throw new LinkError(Close.MALFORMED, `The ${json.type} message has a bad ${String(result.error.issues[0].path[0])}`);
}

const acknowledge = z.object({ type: z.literal("acknowledge"), alarm: alarmFacts.id, since: moment });

const command = z.object({
  type: z.literal("command"),
  id: z.int(),
  /** By the display's clock. */
  time: moment,
  who: z.string().max(100),
  command: z.discriminatedUnion("type", [
    z.object({ type: z.literal("anchor"), action: z.enum(ANCHOR_ACTIONS), options }),
    z.object({ type: z.literal("write"), metric, value: z.unknown() }),
    z.object({ type: z.literal("control"), id: z.string().max(100), action: z.enum(CONTROL_ACTIONS), options }),
    z.object({ type: z.literal("forget_relays"), id: z.string().max(100) }),
    z.object({ type: z.literal(["emergency_stop", "logs"]) }),
  ]),
});

export type CommandOrder = z.infer<typeof command>;

/** What a display may ask of its source. */
export type Order = z.infer<typeof acknowledge> | CommandOrder | RefillOrder;

const order = z.discriminatedUnion("type", [acknowledge, command, offer, tallied, surveyed]);

/** Reads a display's text frame. Undefined for one that this release does not know. */
export function parseOrder(text: string): Order | undefined {
  try {
    if (text.length > MAX_FRAME_BYTES) return undefined;
    const parsed = order.parse(JSON.parse(text));
    return text.length > 10_000 && parsed.type !== "surveyed" ? undefined : parsed;
  } catch {
    return undefined;
  }
}
