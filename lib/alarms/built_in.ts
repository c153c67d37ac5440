// The alarms that every site has without config.
import type { Severity } from "../model/alarm.ts";
import type { Health } from "../model/health.ts";
import { splitMetric, type Value } from "../model/reading.ts";
import type { SiteState } from "../model/state.ts";
import { MINUTE, SECOND } from "../util/duration.ts";
import { localTime } from "../util/moment.ts";
import type { Check } from "./book.ts";
import type { BUILT_IN, Watch, WatchConfig } from "./config.ts";

const DEFAULTS: Record<typeof BUILT_IN[number], Watch> = {
  silent_device: { for: MINUTE, clear_for: 5 * SECOND },
  // Old solar chargers flicker errors at dawn and dusk.
  device_alarm: { for: 10 * SECOND, clear_for: 10 * SECOND },
  history: { for: 10 * SECOND, clear_for: 10 * SECOND, severity: "critical" },
  silent_site: { for: 5 * MINUTE, severity: "critical" },
};

/** A built-in alarm that is switched off is never raised, and clears without a message. */
function check(
  watches: WatchConfig,
  name: typeof BUILT_IN[number],
  { subject, id, raise, message, severity, ...own }: Omit<Check, "clear"> & { subject: string },
): Check {
  const watch = watches[name];
  if (watch === false || watch?.ignore?.includes(subject)) {
    return { id, message, severity, raise: false, clear: true, notify: [] };
  }
  const { for: wait, clear_for, severity: usual } = DEFAULTS[name];
  const clear = raise === undefined ? undefined : !raise;
  return { id, message, raise, clear, for: wait, clear_for, severity: severity ?? usual, ...own, ...watch };
}

/** `sources` holds the devices that should be talking, by the source that reads them. */
export function silenceChecks({ devices }: SiteState, sources: Map<string, string[]>, watches: WatchConfig): Check[] {
  return [...sources].flatMap(([source, ids]) => {
    const awake = ids.filter((id) => !devices[id].asleep);
    const silent = awake.filter((id) => devices[id].status !== "online");
    const of = (subject: string, raise: boolean | undefined, name: string, reason?: string) =>
      check(watches, "silent_device", {
        id: `silent.${subject}`,
        subject,
        raise,
        message: () => `${name} is silent. ${reason ?? ""}`.trim(),
      });
    // When a GX goes, one message says more than twenty.
    const whole = silent.length > 0 && silent.length === awake.length && (awake.length > 1 || ids[0] === source);
    const parts = ids.filter((id) => id !== source);
    const ignored = watches.silent_device && watches.silent_device.ignore?.includes(source);
    return [
      of(
        source,
        whole || silent.includes(source),
        devices[source]?.name ?? `Everything on ${source}`,
        devices[silent[0]]?.reason,
      ),
      ...parts.map((id) =>
        of(id, ignored ? false : whole ? undefined : silent.includes(id), devices[id].name, devices[id].reason)
      ),
    ];
  });
}

/** A protection may let go again within seconds. A BMS or an all-in-one inverter has `remarks`, which raise nothing. */
const TRIP_WAIT = 2 * SECOND;
const FINE = /^(ok|none|normal|off|0)$/;
const FLAG = /^(\w+_)?(alarms?|faults?|error|error_code)$|^warning_reason$/;

/** Whether a quantity is one by which a device reports trouble, and how bad its value is. */
function troubleIn(quantity: string, value: Value): Severity | "fine" | undefined {
  if (quantity === "state") return value === "fault" || value === "error" ? "critical" : "fine";
  if (!FLAG.test(quantity)) return undefined;
  if (value === null || FINE.test(String(value))) return "fine";
  // A TriStar calls its lesser troubles alarms, and the rest faults.
  return value === "warning" || quantity === "warning_reason" || quantity === "alarms" ? "warning" : "critical";
}

export function deviceChecks({ devices, metrics }: SiteState, watches: WatchConfig): Check[] {
  const flags = Object.entries(metrics).flatMap(([id, { value, stale }]) => {
    const [device, quantity] = splitMetric(id);
    const trouble = troubleIn(quantity, value);
    return trouble ? [{ device, quantity, value, stale, trouble }] : [];
  });
  return [...Map.groupBy(flags, ({ device }) => device)].map(([device, flags]) => {
    const bad = flags.filter(({ trouble }) => trouble !== "fine");
    const live = bad.filter(({ stale }) => !stale);
    const words = () =>
      live.flatMap(({ quantity, value }) => {
        const reason = metrics[`${device}.alarm_reason`]?.value ?? "none";
        if (quantity === "alarm") {
          return reason === "none" ? `${value === "warning" ? "a warning" : "an alarm"}` : reason;
        }
        if (quantity === "error_code") return metrics[`${device}.error`] ? [] : `error ${value}`;
        return quantity.endsWith("_alarm") ? quantity.slice(0, -6) : `${value}`;
      }).flatMap((text) => String(text).split(", "));
    const isCritical = live.some(({ trouble }) => trouble === "critical");
    const namesCauses = `${device}.remarks` in metrics;
    const isTripped = isCritical && namesCauses;
    const blocked = () => isTripped ? blockedFlows(device, metrics) : "";
    return check(watches, "device_alarm", {
      id: `device.${device}`,
      subject: device,
      raise: live.length ? true : bad.length || flags.every(({ stale }) => stale) ? undefined : false,
      severity: isCritical ? "critical" : "warning",
      message: () =>
        `${devices[device].name} reports ${[...new Set(words())].join(", ").replaceAll("_", " ")}${blocked()}`,
      ...isTripped && { for: TRIP_WAIT },
      // One cause may hold all winter, and must not hide the next.
      ...namesCauses && {
        hasNewCause: (told) =>
          words().flatMap((text) => text.split(/ and \d+ more/)).some((cause) =>
            cause && !told.includes(` ${cause.replaceAll("_", " ")}`)
          ),
      },
    });
  });
}

function blockedFlows(device: string, metrics: SiteState["metrics"]): string {
  const [charge, discharge] = ["may_charge", "may_discharge"].map((name) =>
    metrics[`${device}.${name}`]?.value === "no"
  );
  if (charge && discharge) return ". Charging and discharging are blocked";
  return charge ? ". Charging is blocked" : discharge ? ". Discharging is blocked" : "";
}

/** `where` tells a display's own trouble from that of the site, whose alarm it shows too. */
export function historyCheck(
  { saving, reason }: Health["history"],
  watches: WatchConfig,
  where: "site" | "display",
): Check {
  return check(watches, "history", {
    id: where === "site" ? "skerry.history" : "display.history",
    subject: "",
    raise: !saving,
    message: () =>
      `History is not being saved${where === "site" ? "" : " on the display"}${reason ? `: ${reason}` : ""}`,
  });
}

/** `state` is only asked of a site that has no link, and posts its readings. */
export function silentSiteCheck(
  site: { id: string; name: string; timezone: string },
  link: SiteState["link"],
  state: () => SiteState,
  watches: WatchConfig,
): Check {
  const statuses = link ? [link.status] : Object.values(state().devices).map(({ status }) => status);
  return check(watches, "silent_site", {
    id: "display.silent",
    subject: site.id,
    raise: statuses.length ? !statuses.includes("online") : undefined,
    message: () =>
      `Nothing has been heard from ${site.name}${link?.since ? ` since ${localTime(link.since, site.timezone)}` : ""}`,
  });
}
