import { MAX_BUCKETS } from "../history/buckets.ts";
import { PERIOD_KINDS } from "../history/periods.ts";
import { ALARM_STATES, SEVERITIES } from "../model/alarm.ts";
import { ANCHOR_STATES } from "../model/anchor.ts";
import { ANCHOR_ACTIONS, CONTROL_ACTIONS } from "../model/command.ts";
import { CONTROL_STATES, CONTROL_TYPES, OUTCOMES } from "../model/control.ts";
import { DEVICE_KINDS } from "../model/device.ts";
import { MAX_NAME_LENGTH, MAX_TEXT_LENGTH } from "../model/reading.ts";
import { VERSION } from "../version.ts";
import { MAX_READINGS } from "./parse_readings.ts";

type Schema = Record<string, unknown>;

const ref = (name: string): Schema => ({ $ref: `#/components/schemas/${name}` });
const list = (items: Schema): Schema => ({ type: "array", items });
const map = (values: Schema): Schema => ({ type: "object", additionalProperties: values });
/** Keys that end in ? are optional. */
const object = (fields: Record<string, Schema>): Schema => ({
  type: "object",
  properties: Object.fromEntries(Object.entries(fields).map(([key, schema]) => [key.replace("?", ""), schema])),
  required: Object.keys(fields).filter((key) => !key.endsWith("?")),
});
const optional = (schema: Schema, ...names: string[]) => Object.fromEntries(names.map((name) => [`${name}?`, schema]));
const [string, number, integer, boolean] = ["string", "number", "integer", "boolean"].map((type) => ({ type }));
const time = { type: "integer", description: "Unix milliseconds" };
const name = { type: "string", pattern: "^[a-z][a-z0-9_]*$", maxLength: MAX_NAME_LENGTH };
const numberOrNull = { type: ["number", "null"] };
const numbersOrGaps = list(numberOrNull);
const notes = { "pruned_before?": time, "uncertain?": list(object({ from: time, to: time, shift: integer })) };

const linkStatus = { enum: ["online", "offline"] };
const notices = list(object({ severity: { enum: ["error", "warning", "info"] }, message: string }));
const metric = object({ value: ref("Value"), unit: string, time, stale: boolean });

const schemas: Record<string, Schema> = {
  Link: object({
    "status": linkStatus,
    "since?": time,
    "backlog": integer,
    "clock_behind?": integer,
    "commands?": boolean,
  }),
  Sites: object({
    time,
    sites: list(object({
      "id": string,
      "name": string,
      "timezone": string,
      "link?": ref("Link"),
      "devices": object({ online: integer, stale: integer, offline: integer }),
      "soc?": metric,
      notices,
    })),
  }),
  Alarm: object({
    "id": string,
    "active": boolean,
    "acknowledged": boolean,
    "severity": { enum: SEVERITIES },
    "message": string,
    "since": { ...time, type: ["integer", "null"] },
    "stale?": { ...boolean, description: "What it depends on is not known just now" },
  }),
  Alarms: object({ alarms: list(ref("Alarm")) }),
  AlarmLog: object({
    events: list(
      object({
        id: string,
        alarm: string,
        state: { enum: ALARM_STATES },
        severity: { enum: SEVERITIES },
        message: string,
        time,
      }),
    ),
  }),
  Anchor: object({
    state: { enum: ANCHOR_STATES },
    stale: boolean,
    anchor: {
      ...object({
        latitude: number,
        longitude: number,
        radius: number,
        warning: number,
        delay: number,
        down_for: number,
      }),
      type: ["object", "null"],
    },
    bow: { ...object({ latitude: number, longitude: number }), type: ["object", "null"] },
    distance: numberOrNull,
    bearing: numberOrNull,
  }),
  Track: object({ legs: list(list({ ...list(number), description: "Time, latitude and longitude" })) }),
  Controls: object({
    "controls": list(object({
      "id": name,
      "type": { enum: CONTROL_TYPES },
      "name": string,
      "switch": string,
      "armed": boolean,
      "state": { enum: CONTROL_STATES },
      "reason": string,
      "until?": time,
      "profile?": boolean,
      "input?": string,
    })),
    "writable?": list(
      object({
        "metric": string,
        "label?": string,
        "values?": list(string),
        ...optional(number, "min", "max", "step"),
      }),
    ),
    "left?": {
      ...list(object({ control: name, name: string, switch: string })),
      description: "Relays that the config no longer leads to, and that could not be opened",
    },
    "stale?": { ...boolean, description: "The link to the site is down" },
  }),
  ControlLog: object({
    commands: list(
      object({
        time,
        "who": string,
        "what": string,
        "outcome": { enum: OUTCOMES },
        "detail?": string,
        "times?": integer,
      }),
    ),
    runs: map(list(object({ start: time, seconds: integer, cause: string, ended: string }))),
  }),
  Notifiers: object({
    notifiers: list(
      object({ "id": string, "type": string, "waiting": integer, "problem?": string, "delivered?": time }),
    ),
  }),
  Forecast: object({
    "enabled": boolean,
    "provider?": string,
    "credit?": string,
    "fetched?": time,
    "stale?": boolean,
    "problem?": string,
    "points": list(
      object({
        time,
        wind_speed: numberOrNull,
        wind_gust: numberOrNull,
        wind_direction: numberOrNull,
        sunshine: numberOrNull,
      }),
    ),
  }),
  Error: object({ error: { ...string, description: "What is wrong, and what to do" } }),
  Value: { type: ["number", "string", "null"], maxLength: MAX_TEXT_LENGTH, description: "Null: the device has none" },
  Reading: { ...object({ "device": name, "time?": time, "values": map(ref("Value")) }), additionalProperties: false },
  Health: object({
    "ok": boolean,
    "version": string,
    "commit?": string,
    "role": string,
    "demo?": boolean,
    "uptime?": integer,
    "revision?": string,
    "outputs?": {
      type: "array",
      items: object({
        "id": name,
        "type": string,
        "title": string,
        "status": string,
        "reason?": string,
        "sent?": time,
        "waiting": integer,
        "dropped": integer,
      }),
    },
    "history?": object({ "saving": boolean, "since?": time, "reason?": string, "dropped": integer }),
    "notices?": notices,
    "link?": {
      allOf: [
        ref("Link"),
        object({
          "reason?": string,
          "spool": object({ bytes: integer, limit: integer, lost: integer }),
          "refill?": object({
            status: { enum: ["due", "running", "paused", "done"] },
            bytes: integer,
            budget: integer,
          }),
        }),
      ],
    },
    "error?": string,
  }),
  State: object({
    site: string,
    time,
    devices: map(object({
      "name": string,
      "kind": { enum: DEVICE_KINDS },
      "status": { enum: ["online", "stale", "offline"] },
      "reason?": string,
      "asleep?": { type: "boolean", description: "Offline by design, as a PV inverter is at night" },
      "address?": { ...string, description: "For the owner only" },
    })),
    "metrics": map(metric),
    "link?": ref("Link"),
    "alarms?": list(ref("Alarm")),
    "panel?": ref("Controls"),
    "model?": ref("SiteModel"),
  }),
  Meter: object({
    "device": name,
    "terms": list(object({ "metric": string, "times?": string })),
    "positive?": boolean,
    "sleeps?": boolean,
    "sort?": string,
  }),
  SiteModel: object({
    "version": integer,
    "flows": list(object({
      "total": name,
      "sort": string,
      "label?": string,
      "meters": list(ref("Meter")),
      "parts?": list(ref("Meter")),
      "split?": boolean,
      "unused?": boolean,
    })),
    "main?": name,
    "ignored": list(name),
    "transfers": list(name),
    "replaced": list(name),
    "doubts": list(
      object({ totals: list(name), message: string, fixes: list(object({ when: string, config: string })) }),
    ),
  }),
  Metrics: object({
    metrics: map(
      object({
        unit: string,
        "private?": {
          enum: ["position", "address", "config"],
          description: "For the owner: why visitors do not see it",
        },
      }),
    ),
  }),
  Recent: object({ series: map(object({ time: list(time), value: list(ref("Value")) })) }),
  History: object({
    "step?": { ...integer, description: "Milliseconds in a bucket" },
    "warnings?": list(string),
    ...notes,
    "series": map({
      oneOf: [
        object({ unit: string, time: list(time), value: list(ref("Value")) }),
        object({ unit: string, time: list(time), min: numbersOrGaps, mean: numbersOrGaps, max: numbersOrGaps }),
        ...["min", "mean", "max"].map((name) => ({
          ...object({ unit: string, time: list(time), [name]: numbersOrGaps }),
          additionalProperties: false,
        })),
      ],
    }),
  }),
  Energy: object({
    timezone: string,
    ...notes,
    periods: list(
      object({ date: string, from: time, to: time, energy: map(number), reverse: map(number), peaks: map(number) }),
    ),
  }),
};

const query = (name: string, description: string, schema: Schema = string, required = false) => (
  { name, in: "query", description, schema, required }
);
const TIME_FORMS = "ISO 8601, Unix seconds or milliseconds, `now`, or `-24h`.";
const site = query("site", "The site. May be left out while there is one.");
const range = [query("from", `Included. ${TIME_FORMS}`), query("to", `Excluded; now by default. ${TIME_FORMS}`)];
const json = (schema: Schema) => ({ "application/json": { schema } });
const failure = { description: "An error", content: json(ref("Error")) };

function get(operationId: string, summary: string, parameters: unknown[], content: Schema, more: Schema = {}) {
  return {
    get: {
      operationId,
      summary,
      parameters,
      responses: { 200: { description: summary, content }, ...more, default: failure },
    },
  };
}

const id = { name: "id", in: "path", required: true, schema: string };

/** An owner's request about the thing whose id is in the path. */
function ownerPost(operationId: string, summary: string, parameters: unknown[], responses: Schema) {
  return {
    post: {
      operationId,
      summary,
      security: [{ owner: [] }],
      parameters: [id, ...parameters],
      responses: { ...responses, default: failure },
    },
  };
}

const action = (actions: readonly string[]) => ({
  name: "action",
  in: "path",
  required: true,
  schema: { enum: actions },
});

/** An owner's command, which is answered once it has been carried out. */
function command(
  operationId: string,
  summary: string,
  path: unknown[],
  body: Record<string, Schema>,
  answer: Schema,
  method = "post",
) {
  return {
    [method]: {
      operationId,
      summary,
      security: [{ owner: [] }],
      parameters: [...path, site],
      requestBody: { content: json(object(body)) },
      responses: { 200: { description: "It is done", content: json(answer) }, default: failure },
    },
  };
}

export const OPENAPI = {
  openapi: "3.1.0",
  info: { title: "Skerry", version: VERSION, license: { name: "MIT", identifier: "MIT" } },
  servers: [{ url: "/api/v1" }],
  security: [{}, { owner: [] }],
  components: {
    schemas,
    securitySchemes: {
      owner: { type: "http", scheme: "bearer", description: "SKERRY_PASSWORD" },
      sender: { type: "http", scheme: "bearer", description: "SKERRY_SECRET, or a site's own token" },
    },
  },
  paths: {
    "/health": get(
      "getHealth",
      "Whether Skerry is well",
      [query("site", "Only what concerns this site.")],
      json(ref("Health")),
      {
        503: { description: "History is not being saved", content: json(ref("Health")) },
      },
    ),
    "/sites": get("getSites", "Every site at a glance", [], json(ref("Sites"))),
    "/state": get("getState", "The newest value of every metric, and each device's status", [site], json(ref("State"))),
    "/events": get(
      "getEvents",
      "A `state` event, then `readings` events; `state` again on a change, `ping` when quiet",
      [
        site,
        {
          name: "Last-Event-ID",
          in: "header",
          description: "Replays up to ten minutes of missed readings.",
          schema: string,
        },
      ],
      { "text/event-stream": { schema: string } },
    ),
    "/recent": get("getRecent", "The last ten minutes, from memory", [
      site,
      query("metrics", "Metric ids, separated by commas. All by default."),
      query("times", "With `steps`, each time but the first counts from the one before.", { enum: ["whole", "steps"] }),
    ], json(ref("Recent"))),
    "/metrics": get("getMetrics", "Every metric that history knows", [site], json(ref("Metrics"))),
    "/history": get("getHistory", "Stored values: raw, or as min, mean and max", [
      site,
      query("metrics", "Metric ids, separated by commas.", string, true),
      ...range,
      query("points", "Summarize into at most this many buckets.", { ...integer, minimum: 1, maximum: MAX_BUCKETS }),
      query("step", "Summarize into buckets this long, such as `1h`."),
      query("statistic", "Of a summary, only this one.", { enum: ["all", "min", "mean", "max"] }),
      query("format", "JSON by default.", { enum: ["json", "csv"] }),
    ], { ...json(ref("History")), "text/csv": { schema: string } }),
    "/energy": get("getEnergy", "kWh and peak watts by period, in the site's time zone", [
      site,
      ...range,
      query("by", "The period; day by default.", { enum: PERIOD_KINDS }),
    ], json(ref("Energy"))),
    "/forecast": get("getForecast", "Wind and sunshine, from 6 hours back to 42 ahead", [site], json(ref("Forecast"))),
    "/alarms": get("getAlarms", "Every active alarm, and every rule", [site], json(ref("Alarms"))),
    "/alarms/log": get(
      "getAlarmLog",
      "What has been raised, cleared and acknowledged, newest first",
      [site],
      json(ref("AlarmLog")),
    ),
    "/alarms/{id}/acknowledge": ownerPost("acknowledgeAlarm", "Acknowledge an active alarm", [site], {
      200: { description: "The alarms as they now stand", content: json(ref("Alarms")) },
    }),
    "/anchor": get("getAnchor", "The anchor watch, in metres and seconds; for the owner", [site], json(ref("Anchor"))),
    "/anchor/track": get("getTrack", "The boat's last 24 hours; for the owner", [site], json(ref("Track"))),
    "/anchor/{action}": command(
      "changeAnchor",
      "Drop, adjust or raise the anchor",
      [action(ANCHOR_ACTIONS)],
      optional(number, "latitude", "longitude", "rode", "depth", "heading", "radius", "warning", "delay"),
      ref("Anchor"),
    ),
    "/metrics/{id}": command(
      "writeMetric",
      "Write to a device, and read the value back",
      [id],
      { value: { type: ["number", "string", "boolean"] } },
      object({ metric: string, value: ref("Value") }),
      "put",
    ),
    "/controls": get(
      "getControls",
      "Each control and why it is on or off, and what can be written",
      [site],
      json(ref("Controls")),
    ),
    "/controls/log": get(
      "getControlLog",
      "The newest commands and runs; for the owner",
      [site],
      json(ref("ControlLog")),
    ),
    "/controls/emergency-stop": command(
      "emergencyStop",
      "Switch every control off until it is armed again",
      [],
      {},
      ref("Controls"),
    ),
    "/controls/{id}/{action}": command("commandControl", "Work a control, or forget the relays that it left", [
      id,
      action([...CONTROL_ACTIONS, "forget"]),
    ], {
      "for?": { type: ["number", "string"], description: "A manual run's length: seconds, or such as `20m`" },
      "setpoint?": number,
    }, ref("Controls")),
    "/notifiers": get("getNotifiers", "Each notifier and its queue; for the owner", [], json(ref("Notifiers"))),
    "/notifiers/{id}/try": ownerPost("tryNotifier", "Send a test message", [], {
      204: { description: "It was delivered" },
    }),
    "/readings": {
      post: {
        operationId: "postReadings",
        summary: "Store readings, all or none",
        security: [{ sender: [] }],
        parameters: [site],
        requestBody: { required: true, content: json({ ...list(ref("Reading")), maxItems: MAX_READINGS }) },
        responses: { 204: { description: "They are on disk" }, default: failure },
      },
    },
    "/openapi.json": get("getOpenApi", "This description", [], json({ type: "object" })),
  },
};
