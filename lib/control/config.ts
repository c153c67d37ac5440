import { type Conduct, conductFields, waitField } from "../alarms/config.ts";
import * as field from "../fields/fields.ts";
import { expressionField, metricField } from "../derive/config.ts";
import { metricsIn } from "../derive/syntax.ts";
import { isPosition } from "../model/quantities.ts";
import { DAY, HOUR, MINUTE, parseDuration, SECOND } from "../util/duration.ts";
import { InputError, quoted } from "../util/errors.ts";

// Times are in milliseconds, and times of day in minutes after the site's midnight.

/** At most `count` writes in any `per`. */
export interface Rate {
  count: number;
  per: number;
}

export interface WriteRule {
  label?: string;
  min?: number;
  max?: number;
  values?: string[];
  rate?: Rate;
}

interface Common<Type> extends Pick<Conduct, "notify" | "repeat"> {
  id: string;
  type: Type;
  name?: string;
  switch: string;
  on_boot?: "disarm" | "resume";
  /** Keeps it off while true or unknown. */
  cut_off?: string;
  /** The same, and once true it has to be armed again. */
  emergency_stop?: string;
  /** Without a `metric`, the switch is told again to be on. Without a `value`, the metric alternates 1 and 0. */
  heartbeat?: { every: number; metric?: string; value?: number };
  no_data_for?: number;
}

export interface GeneratorConfig extends Common<"generator"> {
  start?: string;
  stop?: string;
  start_for?: number;
  stop_for?: number;
  min_run?: number;
  max_run?: number;
  min_rest?: number;
  /** Its own conditions stand in for the usual ones during those hours. */
  quiet?: { from: number; to: number; start?: string; stop?: string };
  exercise?: { every: number; at: number; for: number };
  /** True while the engine gives output. */
  running?: string;
  start_timeout?: number;
  tries?: number;
  retry_after?: number;
  on_stale?: "stop" | "finish";
}

export interface Pid {
  /** Percent of duty for each unit off the setpoint. */
  gain: number;
  integral?: number;
  derivative?: number;
  period?: number;
  max_duty?: number;
}

export interface Stage {
  to: number;
  over?: number;
  hold?: number;
}

export interface ThermostatConfig extends Common<"thermostat" | "dump_load"> {
  input: string;
  mode?: "heat" | "cool";
  setpoint?: number;
  hysteresis?: number;
  pid?: Pid;
  profile?: Stage[];
  guard?: { min?: number; max?: number };
  min_on?: number;
  min_off?: number;
}

export type ControlConfig = GeneratorConfig | ThermostatConfig;

export const DEFAULT_MAX_RUN = 8 * HOUR;
export const DEFAULT_PERIOD = MINUTE;

const rate = field.scalar("a rate, such as 6/min", (text): Rate => {
  const [, count, per = ""] = /^(\d{1,4}) ?(?:\/|per |an? ) ?(.+)$/i.exec(text) ?? [];
  const ms = parseDuration(/^\d/.test(per) ? per : `1${per}`);
  if (Number(count) >= 1 && ms && ms <= 30 * DAY) return { count: Number(count), per: ms };
  throw new InputError(`${quoted(text)} is not a rate. Write 6/min, 10/h or 1/30s.`);
});

const inOrder = ({ min, max }: { min?: number; max?: number }, complain: field.Complain) =>
  void (min! > max! && complain(["min"], `This is above "max". Swap them.`));
const range = { min: field.number().optional(), max: field.number().optional() };

const rule = field.lazy(() =>
  field.orOff<WriteRule>(field.crossChecked(
    field.group({
      label: field.text(60).optional(),
      ...range,
      values: field.oneOrList(field.text(64), 50).optional(),
      rate: rate.optional(),
    }),
    inOrder,
  ))
);

function checkMetric(key: string): void {
  const [issue] = metricField.safeParse(key).error?.issues ?? [];
  if (issue) throw new InputError(issue.message);
}

/** A list of metrics, or a group of them with their limits. `false` takes back what a source has allowed. */
export const writableSchema: field.Field<Record<string, WriteRule | false>> = field.oneOf((input) =>
  typeof input === "object" && !Array.isArray(input)
    ? field.named(checkMetric, rule, 200)
    : field.oneOrList(metricField, 200).transform((metrics) => Object.fromEntries(metrics.map((id) => [id, {}])))
);

const wait = waitField(7 * DAY).optional();
const condition = expressionField.optional();

const heartbeat = field.oneOf<Common<string>["heartbeat"]>((input) => {
  const every = field.duration(SECOND, HOUR);
  return typeof input === "object" && input
    ? field.crossChecked(
      field.group({ every, metric: metricField.optional(), value: field.number().optional() }),
      (keys, complain) =>
        void ("value" in keys && !("metric" in keys) && complain(["value"], `This needs a "metric".`)),
    )
    : every.transform((every) => ({ every }));
});

const common = <Type extends string>(type: Type) => ({
  id: field.name,
  type: field.choice("control type", [type]),
  name: field.text(80).optional(),
  switch: metricField,
  on_boot: field.choice("action", ["disarm", "resume"] as const).optional(),
  cut_off: condition,
  emergency_stop: condition,
  heartbeat: heartbeat.optional(),
  no_data_for: waitField(10 * MINUTE).optional(),
  notify: conductFields.notify,
  repeat: conductFields.repeat,
});

const quiet = field.lazy(() =>
  field.crossChecked(
    field.oneOf<NonNullable<GeneratorConfig["quiet"]>>((input) =>
      typeof input === "object" && input
        ? field.group({ from: field.timeOfDay, to: field.timeOfDay, start: condition, stop: condition })
        : field.scalar("hours, such as 22:00-07:00", (text) => {
          const ends = text.split(/\s*(?:-|–|to)\s*/);
          if (ends.length !== 2) throw new InputError(`${quoted(text)} is not a span of hours. Write 22:00-07:00.`);
          return { from: field.readTimeOfDay(ends[0]), to: field.readTimeOfDay(ends[1]) };
        })
    ),
    (hours, complain) =>
      void (hours?.from !== undefined && hours.from === hours.to && complain([], "It ends when it begins.")),
  )
);

const generator = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...common("generator"),
      start: condition,
      stop: condition,
      start_for: wait,
      stop_for: wait,
      min_run: wait,
      max_run: field.duration(SECOND, 7 * DAY).optional(),
      min_rest: wait,
      quiet: quiet.optional(),
      exercise: field.group({
        every: field.duration(DAY, 366 * DAY),
        at: field.timeOfDay,
        for: field.duration(SECOND, DAY),
      })
        .optional(),
      running: condition,
      start_timeout: field.duration(SECOND, HOUR).optional(),
      tries: field.integer(1, 10).optional(),
      retry_after: field.duration(SECOND, DAY).optional(),
      on_stale: field.choice("action", ["stop", "finish"] as const).optional(),
    }),
    (keys, complain) => {
      const { min_run, max_run = DEFAULT_MAX_RUN, exercise, quiet } = keys;
      const limit = `This is longer than "max_run"${keys.max_run ? "" : ", which is 8h unless it is set"}.`;
      if (min_run! > max_run) complain(["min_run"], limit);
      if (exercise?.for! > max_run) complain(["exercise", "for"], limit);
      if (exercise && quiet && isWithin(exercise.at, quiet)) {
        complain(["exercise", "at"], "This is in the quiet hours, so it would never run.");
      }
      if ("stop" in keys && !("start" in keys)) complain(["stop"], `This needs a "start".`);
      if (keys.on_stale === "finish" && !("max_run" in keys)) {
        complain(["on_stale"], `It then runs until "max_run". Set that.`);
      }
    },
  )
);

export function isWithin(minute: number, { from, to }: { from: number; to: number }): boolean {
  return from < to ? minute >= from && minute < to : minute >= from || minute < to;
}

const positive = field.number().refine((value) => !(value <= 0), "This must be above 0.");

const thermostat = (type: ThermostatConfig["type"]) =>
  field.crossChecked(
    field.group({
      ...common(type),
      input: expressionField,
      ...type === "thermostat" && { mode: field.choice("mode", ["heat", "cool"] as const).optional() },
      setpoint: field.number().optional(),
      hysteresis: positive.optional(),
      pid: field.group({
        gain: positive,
        integral: field.duration(SECOND, DAY).optional(),
        derivative: field.duration(SECOND, DAY).optional(),
        period: field.duration(5 * SECOND, HOUR).optional(),
        max_duty: field.share(1).optional(),
      }).optional(),
      profile: field.oneOrList(field.group({ to: field.number(), over: wait, hold: wait }), 50).optional(),
      guard: field.crossChecked(field.group(range), inOrder).optional(),
      min_on: wait,
      min_off: wait,
    }),
    (given, complain) => {
      const keys = given as ThermostatConfig;
      const { setpoint, profile, guard, pid, hysteresis = 0, min_on = 0 } = keys;
      if ("hysteresis" in keys === "pid" in keys) complain([], `Give one of "hysteresis" and "pid".`);
      if (keys.input && metricsIn(keys.input).some(isPosition)) {
        complain(
          ["input"],
          "Visitors see this, and must not learn a position.",
        );
      }
      if (!("setpoint" in keys) && !profile?.length) complain([], `Give a "setpoint" or a "profile".`);
      const targets: [Parameters<field.Complain>[0], number | undefined][] = [
        [["setpoint"], setpoint],
        ...(Array.isArray(profile) ? profile : []).map((
          stage,
          i,
        ): [[string, number], number] => [["profile", i], stage?.to]),
      ];
      for (const [path, target] of targets) {
        if (!isClearOfGuard(target!, hysteresis, guard)) complain(path, `This would take it past its "guard".`);
      }
      if (pid && Math.max(SECOND, min_on) > (pid.period ?? DEFAULT_PERIOD) * (pid.max_duty ?? 100) / 100) {
        complain(["pid"], `Its longest pulse is shorter than a second or than "min_on", so it would never switch on.`);
      }
    },
  ) as field.Field<ThermostatConfig>;

export function isClearOfGuard(target: number, hysteresis: number, guard: ThermostatConfig["guard"]): boolean {
  return !(target - hysteresis / 2 <= guard?.min! || target + hysteresis / 2 >= guard?.max!);
}

const control = field.lazy(() =>
  field.byType<ControlConfig>("control", {
    generator,
    thermostat: thermostat("thermostat"),
    dump_load: thermostat("dump_load"),
  })
);

export const controlsSchema: field.Field<ControlConfig[]> = field.withOwnIds("control", field.list(control, 30));

/** Every expression in a control's config, by its place there. */
export function conditionsOf(config: ControlConfig): [path: string[], text: string][] {
  const keys = config as GeneratorConfig & Pick<ThermostatConfig, "input">;
  return [
    ...(["cut_off", "emergency_stop", "start", "stop", "running", "input"] as const).map((key) => [[key], keys[key]]),
    ...(["start", "stop"] as const).map((key) => [["quiet", key], keys.quiet?.[key]]),
  ].filter(([, text]) => text) as [string[], string][];
}
