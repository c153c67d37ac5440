import type { Check } from "../alarms/book.ts";
import { deviceChecks, historyCheck, silenceChecks } from "../alarms/built_in.ts";
import { Rules } from "../alarms/rules.ts";
import type { DataBus } from "../bus/data_bus.ts";
import { referencesOf } from "../config/references.ts";
import type { Config } from "../config/schema.ts";
import { Deriver, type Worked } from "../derive/deriver.ts";
import { scopeOf, withTrail } from "../derive/expression.ts";
import { formulasOf } from "../derive/formulas.ts";
import type { Scope } from "../derive/functions.ts";
import { Trail } from "../derive/trail.ts";
import type { SiteMemory } from "../derive/site_memory.ts";
import { type CodedNotice, type Health, type Notice, warningIf } from "../model/health.ts";
import type { Origin } from "../model/origin.ts";
import { splitMetric } from "../model/reading.ts";
import { doubtNotices } from "../model/site_model.ts";
import type { SiteState } from "../model/state.ts";
import { originOf } from "../sources/origins.ts";
import { type Clock, sleep } from "../util/clock.ts";
import { MINUTE } from "../util/duration.ts";
import type { SiteAlarms } from "./site_alarms.ts";
import { privacyNotices } from "./site_privacy.ts";

/** Devices are polled on the second. This long after, they have answered, and results land in the same second. */
const BEAT_OFFSET = 600;
const TIME_TO_APPEAR = 2 * MINUTE;

/** Work that only some sites have, done on the same beat. */
export interface Duty {
  derive?(state: SiteState): Worked[];
  checks(state: SiteState, scope: Scope): Check[];
  notices(): Notice[];
}

export interface LookoutSetting {
  duties?(): Duty[];
  bus: DataBus;
  alarms: SiteAlarms;
  clock: Clock;
  /** The source that reads a device; undefined for one that is posted or derived. */
  sourceOf(device: string): string | undefined;
  history(): Health["history"];
  /** Keeps what is learnt about the site's flows and batteries. */
  memory?: SiteMemory;
}

/** Once a second at the site itself: works out derived metrics, and then reviews the alarms. */
export class Lookout {
  #config!: Config;
  #configured = 0;
  #inputs: string[] = [];
  #deriver: Deriver;
  #origins = new Map<string, Origin>();
  #rules = new Rules();
  #trail: Trail;
  /** Posted devices that have been live. One that was only ever backfilled is not expected to talk. */
  #wereLive = new Set<string>();
  #state?: SiteState;

  constructor(config: Config, private setting: LookoutSetting) {
    this.#trail = new Trail((metric) => setting.bus.isMeasured(...splitMetric(metric)));
    setting.bus.subscribe("trail", (event) => {
      if (event.type === "reading") this.#trail.add(event.reading, event.own);
    });
    setting.bus.passedOver.listen((reading) => this.#trail.add(reading, true));
    this.#deriver = new Deriver(config, setting.bus, setting.clock, {
      memory: setting.memory,
      originOf: (device) =>
        this.#origins.getOrInsertComputed(device, () => originOf(device, this.#config.sources, this.#config.posted)),
    });
    this.configure(config);
  }

  configure(config: Config): void {
    [this.#config, this.#configured] = [config, this.setting.clock.monotonic()];
    this.#inputs = [...new Set(referencesOf(config).map(({ metric }) => metric))];
    this.#trail.configure(this.#inputs, formulasOf(config.derived));
    this.#origins.clear();
    this.#deriver.configure(config);
    this.#rules.configure(config.alarms);
  }

  async run(signal: AbortSignal): Promise<void> {
    const { clock } = this.setting;
    while (true) {
      // At least a moment, since a timer may fire early.
      await sleep(clock, 1100 - (clock.now() - BEAT_OFFSET + 100) % 1000, signal);
      if (signal.aborted) return;
      this.look();
    }
  }

  /** The config's typos that could not be told from the config alone, and the doubts about the totals. */
  notices(): CodedNotice[] {
    const waited = this.setting.clock.monotonic() - this.#configured > TIME_TO_APPEAR;
    const { devices = {}, metrics = {} } = this.#state ?? {};
    // A device that is offline says so itself.
    const unseen = this.#inputs.filter((id) =>
      waited && !metrics[id] && (devices[splitMetric(id)[0]]?.status ?? "online") === "online"
    );
    const shadowed = this.#deriver.shadowed();
    const [firstUnseen, firstShadowed] = [unseen, shadowed].map((metrics) => metrics.slice(0, 5).join(", "));
    return [
      ...warningIf(
        "config.unknown_metric",
        firstUnseen &&
          `The config uses ${firstUnseen}, which no device has given. What depends on it is missing, and raises no alarm.`,
        firstUnseen,
      ),
      ...warningIf(
        "derived.shadowed",
        firstShadowed &&
          `${firstShadowed} is not derived, since a device measures it. Give the derived one another name.`,
        firstShadowed,
      ),
      ...doubtNotices(this.setting.bus.model),
      ...privacyNotices(this.#config.privacy?.hide ?? [], metrics, waited ? Object.keys(devices) : undefined),
      ...this.setting.duties?.().flatMap((duty) => duty.notices()).map((notice) => ({ code: "other", ...notice })) ??
        [],
    ];
  }

  /** `run` calls this once a second. */
  look(): void {
    const { bus, alarms, clock, history } = this.setting;
    const { site, watch } = this.#config;
    const duties = this.setting.duties?.() ?? [];
    this.#deriver.work((state) => duties.flatMap((duty) => duty.derive?.(state) ?? []), this.#trail);
    const state = this.#state = bus.state();
    const scope = withTrail(scopeOf(state, site, clock), this.#trail);
    alarms.book.review([
      ...this.#rules.checks(state, scope, bus.privacy),
      ...duties.flatMap((duty) => duty.checks(state, scope)),
      ...silenceChecks(state, this.#expectedDevices(state), watch),
      ...deviceChecks(state, watch),
      historyCheck(history(), watch, "site"),
    ]);
    this.#trail.restart(scope);
    alarms.show();
  }

  /** By source. */
  #expectedDevices({ devices }: SiteState): Map<string, string[]> {
    const { sourceOf } = this.setting;
    for (const [id, { status }] of Object.entries(devices)) {
      if (status === "online" && !sourceOf(id)) this.#wereLive.add(id);
    }
    return Map.groupBy(
      Object.keys(devices).filter((id) => sourceOf(id) || this.#wereLive.has(id)),
      (id) => sourceOf(id) ?? id,
    );
  }
}
