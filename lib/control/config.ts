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
}, { pattern: /^\d{1,4} ?(\/|per |an? )/i });

const inOrder = ({ min, max }: { min?: number; max?: number }, complain: field.Complain) =>
  void (min! > max! && complain(["min"], `This is above "max". Swap them.`));

const rule = field.lazy(() =>
  field.orOff<WriteRule>(field.crossChecked(
    field.group({
      label: field.optional(field.text(60), "Label", "What the controls page calls it."),
      min: field.optional(field.number(), "Lowest value", "A lower value is refused."),
      max: field.optional(field.number(), "Highest value", "A higher value is refused."),
      values: field.optional(
        field.oneOrList(field.text(64), 50),
        "Values",
        "The only values that may be written, such as [on, charger_only].",
      ),
      rate: field.optional(
        rate,
        "Rate",
        "How often it may be written, such as 6/min. By default that is 30/min, or 10/h over VE.Direct.",
      ),
    }),
    inOrder,
  ))
);

function checkMetric(key: string): void {
  const [issue] = metricField.safeParse(key).error?.issues ?? [];
  if (issue) throw new InputError(issue.message);
}

/** A list of metrics, or a group of them with their limits. `false` takes back what a source has allowed. */
export const writableSchema: field.Field<Record<string, WriteRule | false>> = field.described(
  field.oneOf(
    (input) =>
      typeof input === "object" && !Array.isArray(input)
        ? field.named(checkMetric, rule, 200)
        : field.oneOrList(metricField, 200).transform((metrics) => Object.fromEntries(metrics.map((id) => [id, {}]))),
    () => [field.named(checkMetric, rule, 200), field.oneOrList(metricField, 200)],
  ),
  "Writable",
  "The metrics that Skerry may write: a list, or a group with limits for each. Otherwise Skerry only reads.",
);

const wait = waitField(7 * DAY);

const heartbeat = field.lazy(() => {
  const every = field.duration(SECOND, HOUR);
  return field.groupOr<Common<string>["heartbeat"]>(
    field.crossChecked(
      field.group({
        every: field.described(every, "Interval", "How often the heartbeat is sent."),
        metric: field.optional(
          metricField,
          "Metric",
          "A watchdog register to feed. Without one, the switch is told again to be on.",
        ),
        value: field.optional(
          field.number(),
          "Value",
          "What is written to that metric. Without it, 1 and 0 alternate.",
        ),
      }),
      (keys, complain) =>
        void ("value" in keys && !("metric" in keys) && complain(["value"], `This needs a "metric".`)),
    ),
    every.transform((every) => ({ every })),
  );
});

const common = <Type extends string>(type: Type) => ({
  id: field.described(field.name, "Id", "Names the control. Its state is the metric <id>.state."),
  type: field.typeKey("control", type),
  name: field.optional(field.text(80), "Name", "What pages call it."),
  switch: field.described(metricField, "Switch", "The writable metric that it switches, such as starter.relay."),
  on_boot: field.optional(
    field.choice("action", ["disarm", "resume"] as const),
    "After a start",
    "Whether it is disarmed and switched off when Skerry starts, or stays armed.",
    "disarm",
  ),
  cut_off: field.optional(
    expressionField,
    "Cut-off",
    "An expression. It is off while this is true or unknown, whatever else holds.",
  ),
  emergency_stop: field.optional(
    expressionField,
    "Emergency stop",
    "Like the cut-off, but once this has been true, the control must be armed again.",
  ),
  heartbeat: field.optional(
    heartbeat,
    "Heartbeat",
    `For a relay with a timeout of its own: how often to repeat the "on", or a watchdog register to feed.`,
  ),
  no_data_for: field.optional(
    waitField(10 * MINUTE),
    "Missing data",
    "How long an input may be missing before the alarm, and before a generator stops.",
    "10s",
  ),
  notify: conductFields.notify,
  repeat: conductFields.repeat,
});

const quiet = field.lazy(() =>
  field.crossChecked(
    field.groupOr<NonNullable<GeneratorConfig["quiet"]>>(
      field.group({
        from: field.described(field.timeOfDay, "From", "When the quiet hours begin, in the site's time zone."),
        to: field.described(field.timeOfDay, "To", "When they end."),
        start: field.optional(expressionField, "Start", "The expression that starts it during these hours."),
        stop: field.optional(expressionField, "Stop", "The expression that stops it during these hours."),
      }),
      field.scalar("hours, such as 22:00-07:00", (text) => {
        const ends = text.split(/\s*(?:-|–|to)\s*/);
        if (ends.length !== 2) throw new InputError(`${quoted(text)} is not a span of hours. Write 22:00-07:00.`);
        return { from: field.readTimeOfDay(ends[0]), to: field.readTimeOfDay(ends[1]) };
      }, { pattern: /^\d\d?:\d\d\s*(-|–|to)\s*\d\d?:\d\d$/ }),
    ),
    (hours, complain) =>
      void (hours?.from !== undefined && hours.from === hours.to && complain([], "It ends when it begins.")),
  )
);

const generator = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...common("generator"),
      start: field.optional(
        expressionField,
        "Start",
        "The expression that starts it, such as house.soc < 30. Without one, it starts only by hand.",
      ),
      stop: field.optional(
        expressionField,
        "Stop",
        `The expression that stops it. By default it stops once "start" is false.`,
      ),
      start_for: field.optional(wait, "Wait to start", `How long "start" must hold.`, "0s"),
      stop_for: field.optional(wait, "Wait to stop", `How long "stop" must hold.`, "0s"),
      min_run: field.optional(wait, "Shortest run", "How long it runs at least, once it has started by itself."),
      max_run: field.optional(
        field.duration(SECOND, 7 * DAY),
        "Longest run",
        "Ends a run after this long, also one that was started by hand.",
        "8h",
      ),
      min_rest: field.optional(
        wait,
        "Shortest rest",
        "The pause between runs. By default it is 5s, or 5m after the longest run.",
      ),
      quiet: field.optional(
        quiet,
        "Quiet hours",
        "Hours such as 22:00-07:00, in which it neither starts by itself nor runs past its shortest run.",
      ),
      exercise: field.optional(
        field.group({
          every: field.described(
            field.duration(DAY, 366 * DAY),
            "Interval",
            "How long it may go without such a run, such as 14d.",
          ),
          at: field.described(field.timeOfDay, "Time of day", "When the run begins, in the site's time zone."),
          for: field.described(field.duration(SECOND, DAY), "Length", "How long it runs."),
        }),
        "Exercise",
        "Runs it now and then, if nothing else has.",
      ),
      running: field.optional(
        expressionField,
        "Running",
        "An expression that is true while the engine gives output. Without it, a failed start cannot be seen.",
      ),
      start_timeout: field.optional(
        field.duration(SECOND, HOUR),
        "Start timeout",
        "How long the engine may take to give output.",
        "1m",
      ),
      tries: field.optional(field.integer(1, 10), "Tries", "After this many failed starts it is locked out.", 3),
      retry_after: field.optional(
        field.duration(SECOND, DAY),
        "Pause between tries",
        "How long it waits after a failed start.",
        "1m",
      ),
      on_stale: field.optional(
        field.choice("action", ["stop", "finish"] as const),
        "With an input missing",
        "Whether it stops, or runs on to its longest run.",
        "stop",
      ),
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
      input: field.described(
        expressionField,
        "Input",
        "The expression to hold at the setpoint. Without a live value it switches off at once.",
      ),
      ...type === "thermostat" &&
        {
          mode: field.optional(
            field.choice("mode", ["heat", "cool"] as const),
            "Mode",
            "Whether it is on while the input is low, to heat, or high, to cool.",
            "heat",
          ),
        },
      setpoint: field.optional(field.number(), "Setpoint", "The value to hold the input at."),
      hysteresis: field.optional(
        positive,
        "Hysteresis",
        `The whole width of the band around the setpoint. Give this or "pid".`,
      ),
      pid: field.optional(
        field.group({
          gain: field.described(positive, "Gain", "Percent of duty for each unit of error."),
          integral: field.optional(
            field.duration(SECOND, DAY),
            "Integral time",
            "The shorter it is, the sooner a lasting error is corrected.",
          ),
          derivative: field.optional(
            field.duration(SECOND, DAY),
            "Derivative time",
            "How far ahead the input's trend is allowed for.",
          ),
          period: field.optional(field.duration(5 * SECOND, HOUR), "Period", "There is one pulse in each.", "1m"),
          max_duty: field.optional(field.share(1), "Longest pulse", "As a share of the period.", "100%"),
        }),
        "PID",
        `Switches in pulses, whose length follows the error. Give this or "hysteresis".`,
      ),
      profile: field.optional(
        field.oneOrList(
          field.group({
            to: field.described(field.number(), "Target", "The value that this stage leads to."),
            over: field.optional(wait, "Ramp", "How long it takes to get there."),
            hold: field.optional(wait, "Hold", "How long it stays there."),
          }),
          50,
        ),
        "Profile",
        "Stages that the target goes through once the control is started.",
      ),
      guard: field.optional(
        field.crossChecked(
          field.group({
            min: field.optional(field.number(), "Lowest value", "It is locked out when the input falls to this."),
            max: field.optional(field.number(), "Highest value", "It is locked out when the input rises to this."),
          }),
          inOrder,
        ),
        "Guard",
        "Limits on the input. Reaching either locks the control out.",
      ),
      min_on: field.optional(
        wait,
        "Shortest time on",
        "For a compressor or a contactor. Guards, stops and cut-offs do not wait for it.",
      ),
      min_off: field.optional(wait, "Shortest time off", "How long it stays off before it switches on again."),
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

export const controlsSchema: field.Field<ControlConfig[]> = field.described(
  field.withOwnIds("control", field.list(control, 30)),
  "Controls",
  "Generators, thermostats and dump loads. Each works one writable switch.",
);

/** Every expression in a control's config, by its place there. */
export function conditionsOf(config: ControlConfig): [path: string[], text: string][] {
  const keys = config as GeneratorConfig & Pick<ThermostatConfig, "input">;
  return [
    ...(["cut_off", "emergency_stop", "start", "stop", "running", "input"] as const).map((key) => [[key], keys[key]]),
    ...(["start", "stop"] as const).map((key) => [["quiet", key], keys.quiet?.[key]]),
  ].filter(([, text]) => text) as [string[], string][];
}
