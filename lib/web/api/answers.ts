// What the API answers. Routes are held to these by their types, so only openapi.json loads this file.
import * as z from "zod";
import { ALARM_STATES, SEVERITIES } from "../../model/alarm.ts";
import { ANCHOR_STATES } from "../../model/anchor.ts";
import { CONTROL_STATES, CONTROL_TYPES, OUTCOMES } from "../../model/control.ts";
import { DEVICE_KINDS } from "../../model/device.ts";
import { FLOW_SORTS, FLOW_TOTALS } from "../../model/site_model.ts";
import { name, value } from "./body_schemas.ts";
import { HELP_ANSWERS } from "./help_answers.ts";
import { IMPORT_ANSWERS } from "./import_answers.ts";
import { mistakes, SETUP_ANSWERS } from "./setup_answers.ts";

const [text, number, integer, flag] = [z.string(), z.number(), z.int(), z.boolean()];
const time = integer.describe("Unix milliseconds");
const byKey = <T extends z.ZodType>(item: T) => z.record(text, item);

const severity = z.enum(SEVERITIES);
const notices = z.array(z.object({
  severity: z.enum(["error", "warning", "info"]),
  message: text,
  code: text.optional().describe("What kind it is. Wording may change, and a code does not"),
  subject: text.optional().describe("Which one it is about, where several have the same code"),
  relayed: flag.optional().describe("On a display: the site's source has sent it"),
  site: text.optional().describe("Where the notices of several sites are listed together"),
}));
const metric = z.object({ value, unit: text, time, stale: flag });
const position = z.object({ latitude: number, longitude: number });
const historyNotes = {
  pruned_before: time.optional(),
  uncertain: z.array(z.object({ from: time, to: time, shift: integer })).optional(),
};

const Link = z.object({
  status: z.enum(["online", "offline"]),
  since: time.optional(),
  backlog: integer,
  clock_behind: integer.optional(),
  commands: flag.optional(),
});

const Sites = z.object({
  time,
  sites: z.array(z.object({
    id: text,
    name: text,
    timezone: text,
    link: Link.optional(),
    devices: z.object({ online: integer, stale: integer, offline: integer }),
    soc: metric.optional(),
    notices,
  })),
});

const Alarm = z.object({
  id: text,
  active: flag,
  acknowledged: flag,
  severity,
  message: text,
  since: time.nullable(),
  stale: flag.optional().describe("What it depends on is not known just now"),
});

const AlarmLog = z.object({
  events: z.array(z.object({ id: text, alarm: text, state: z.enum(ALARM_STATES), severity, message: text, time })),
});

const Anchor = z.object({
  state: z.enum(ANCHOR_STATES),
  stale: flag,
  anchor: position.extend({ radius: number, warning: number, delay: number, down_for: number }).nullable(),
  bow: position.nullable(),
  distance: number.nullable(),
  bearing: number.nullable(),
});

const Controls = z.object({
  controls: z.array(z.object({
    id: name,
    type: z.enum(CONTROL_TYPES),
    name: text,
    switch: text,
    armed: flag,
    state: z.enum(CONTROL_STATES),
    reason: text,
    until: time.optional(),
    profile: flag.optional(),
    input: text.optional(),
  })),
  writable: z.array(z.object({
    metric: text,
    label: text.optional(),
    values: z.array(text).optional(),
    min: number.optional(),
    max: number.optional(),
    step: number.optional(),
  })).optional(),
  left: z.array(z.object({ control: name, name: text, switch: text })).optional()
    .describe("Relays that the config no longer leads to, and that could not be opened"),
  stale: flag.optional().describe("The link to the site is down"),
});

const ControlLog = z.object({
  commands: z.array(z.object({
    time,
    who: text,
    what: text,
    outcome: z.enum(OUTCOMES),
    detail: text.optional(),
    times: integer.optional(),
  })),
  runs: byKey(z.array(z.object({ start: time, seconds: integer, cause: text, ended: text }))),
});

const Notifiers = z.object({
  notifiers: z.array(
    z.object({ id: text, type: text, waiting: integer, problem: text.optional(), delivered: time.optional() }),
  ),
});

const Forecast = z.object({
  enabled: flag,
  provider: text.optional(),
  credit: text.optional(),
  fetched: time.optional(),
  stale: flag.optional(),
  problem: text.optional(),
  points: z.array(z.object({
    time,
    wind_speed: number.nullable(),
    wind_gust: number.nullable(),
    wind_direction: number.nullable(),
    sunshine: number.nullable(),
  })),
});

const Health = z.object({
  ok: flag,
  version: text,
  commit: text.optional(),
  role: text,
  demo: flag.optional(),
  uptime: integer.optional(),
  revision: text.optional(),
  outputs: z.array(z.object({
    id: name,
    type: text,
    title: text.optional(),
    status: text,
    reason: text.optional(),
    sent: time.optional(),
    waiting: integer,
    dropped: integer,
  })).optional(),
  history: z.object({ saving: flag, since: time.optional(), reason: text.optional(), dropped: integer }).optional(),
  notices: notices.optional(),
  link: Link.extend({
    reason: text.optional(),
    spool: z.object({ bytes: integer, limit: integer, lost: integer }),
    refill: z.object({ status: z.enum(["due", "running", "paused", "done"]), bytes: integer, budget: integer })
      .optional(),
  }).optional(),
  error: text.optional(),
});

const Meter = z.object({
  device: name,
  terms: z.array(z.object({ metric: text, times: text.optional() })),
  positive: flag.optional(),
  sleeps: flag.optional(),
  sort: z.enum(FLOW_SORTS).optional(),
});

const SiteModel = z.object({
  version: integer,
  flows: z.array(z.object({
    total: z.enum(FLOW_TOTALS),
    sort: z.enum(FLOW_SORTS),
    label: text.optional(),
    meters: z.array(Meter),
    parts: z.array(Meter).optional(),
    split: flag.optional(),
    unused: flag.optional(),
    exports: flag.optional(),
  })),
  main: name.optional(),
  banks: z.array(
    z.object({ name: name.optional(), packs: z.array(name), monitors: z.array(name), series: integer.optional() }),
  ).optional(),
  ignored: z.array(name),
  transfers: z.array(name),
  replaced: z.array(name),
  doubts: z.array(
    z.object({ totals: z.array(name), message: text, fixes: z.array(z.object({ when: text, config: text })) }),
  ),
});

const State = z.object({
  site: text,
  time,
  devices: byKey(z.object({
    name: text,
    kind: z.enum(DEVICE_KINDS),
    status: z.enum(["online", "stale", "offline"]),
    reason: text.optional(),
    asleep: flag.optional().describe("Offline by design, as a PV inverter is at night"),
    address: text.optional().describe("For the owner only"),
  })),
  metrics: byKey(metric),
  link: Link.optional(),
  alarms: z.array(Alarm).optional(),
  panel: Controls.optional(),
  model: SiteModel.optional(),
});

const Metrics = z.object({
  metrics: byKey(z.object({
    unit: text,
    private: z.enum(["position", "address", "config"]).optional().describe("For the owner: why visitors do not see it"),
  })),
});

const series = { unit: text, time: z.array(time) };
const orGaps = z.array(number.nullable());

const History = z.object({
  step: integer.optional().describe("Milliseconds in a bucket"),
  coarse: flag.optional().describe("Imported values hold through this range, which only a summary shows"),
  warnings: z.array(text).optional(),
  ...historyNotes,
  series: byKey(z.union([
    z.object({ ...series, value: z.array(value) }),
    z.object({ ...series, min: orGaps, mean: orGaps, max: orGaps }),
    ...["min", "mean", "max"].map((statistic) => z.strictObject({ ...series, [statistic]: orGaps })),
  ])),
});

const Energy = z.object({
  timezone: text,
  ...historyNotes,
  imported: z.array(text).optional().describe("Those of the metrics that are known only from imports"),
  periods: z.array(
    z.object({ date: text, from: time, to: time, energy: byKey(number), reverse: byKey(number), peaks: byKey(number) }),
  ),
});

const distances = {
  spread: integer.describe("mV from the lowest cell to the highest"),
  distances: z.array(integer).describe("mV from the mean, for each of `cells`"),
};

const DriftAtEnd = z.object({
  samples: z.array(z.object({ time, voltage: number.describe("The cells' mean"), ...distances })),
  lately: z.object({ ...distances, outliers: z.array(integer).describe("The cells that stand out") }).optional()
    .describe("The median of the newest three samples, if there are so many"),
});

const Drift = z.object({
  batteries: byKey(z.object({
    cells: z.array(integer).describe("Empty where only the lowest and highest cell are known"),
    judged_by: z.enum(["voltage", "soc"]).optional().describe("What tells that it is near full or empty"),
    days: integer.describe("Each end has at most one sample in this many days"),
    full: DriftAtEnd,
    empty: DriftAtEnd,
  })),
});

/** Each is a component of openapi.json, by this name. */
export const ANSWERS = {
  ...SETUP_ANSWERS,
  ...HELP_ANSWERS,
  ...IMPORT_ANSWERS,
  Alarm,
  AlarmLog,
  Alarms: z.object({ alarms: z.array(Alarm) }),
  Anchor,
  ControlLog,
  Controls,
  Description: z.looseObject({}).describe("An OpenAPI 3.1 document"),
  Drift,
  DriftAtEnd,
  Energy,
  Error: z.object({
    error: text.describe("What is wrong, and what to do"),
    mistakes: mistakes.optional().describe("Of a config that was refused"),
  }),
  Forecast,
  Health,
  History,
  Link,
  Meter,
  Metrics,
  Notifiers,
  Recent: z.object({ series: byKey(z.object({ time: z.array(time), value: z.array(value) })) }),
  SiteModel,
  Sites,
  State,
  Track: z.object({ legs: z.array(z.array(z.array(number).describe("Time, latitude and longitude"))) }),
  Value: value,
  Written: z.object({ metric: text, value }),
};

export type AnswerName = keyof typeof ANSWERS;
export type Answer<Name extends AnswerName> = z.output<typeof ANSWERS[Name]>;
