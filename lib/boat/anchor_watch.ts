import type { Check } from "../alarms/book.ts";
import type { DataBus } from "../bus/data_bus.ts";
import { type Command, CommandError } from "../model/command.ts";
import type { CodedNotice } from "../model/health.ts";
import type { SiteState } from "../model/state.ts";
import { ANCHOR, Instruments } from "../model/vessel.ts";
import type { Clock } from "../util/clock.ts";
import { roundTo } from "../util/decimal.ts";
import { MINUTE, SECOND } from "../util/duration.ts";
import { asPosition, mostCentral, type Position } from "../util/geo.ts";
import type { StateFile } from "../util/state_file.ts";
import type { BoatConfig } from "./config.ts";
import { bowOf, headingOf, planDrop } from "./drop.ts";
import { type Drop, FIXES, Swing, type Verdict } from "./swing.ts";

export type AnchorFile = { drop: Drop | null };

const UNITS = {
  drop_latitude: "°",
  drop_longitude: "°",
  radius: "m",
  warning: "%",
  delay: "s",
  down_for: "s",
  distance: "m",
  bearing: "°",
};
/** A boat that swings on the line must not raise and clear all night. */
const CALM = 30 * SECOND;
const RETRY_SAVE = 10 * SECOND;

/** Keeps the anchor's place on disk, and reports on it as a device. */
export class AnchorWatch {
  #drop?: Drop;
  #swing = new Swing();
  #bows: (Position & { time: number })[] = [];
  #hasFix = false;
  #verdict: Verdict = { state: "up" };
  #describedDown?: boolean;
  #saved = true;
  #savedAt = 0;

  constructor(
    public boat: BoatConfig,
    private file: StateFile<AnchorFile>,
    private bus: DataBus,
    private clock: Clock,
  ) {
    this.#drop = file.read(({ drop }) =>
      drop === null || (Boolean(asPosition(drop.latitude, drop.longitude)) &&
        [drop.radius, drop.warning, drop.delay, drop.since].every(Number.isFinite))
    )?.drop ?? undefined;
    this.#look();
  }

  /** Throws an InputError or a CommandError. */
  obey({ action, options }: Extract<Command, { type: "anchor" }>): void {
    if (action === "adjust" && !this.#drop) throw new CommandError(409, "The anchor is up. Drop it first.");
    const state = this.bus.state();
    this.#follow(state);
    const situation = {
      boat: this.boat,
      instruments: new Instruments(state, this.boat.gps),
      bow: this.#hasFix ? mostCentral(this.#bows) : undefined,
      now: this.clock.now(),
    };
    this.#drop = action === "raise"
      ? undefined
      : planDrop(options, situation, action === "drop" ? undefined : this.#drop);
    if (action !== "adjust") this.#swing = new Swing();
    this.#save();
    this.#look();
  }

  /** To be called once a second. */
  checks(state: SiteState): Check[] {
    if (!this.#saved && this.clock.monotonic() - this.#savedAt >= RETRY_SAVE) this.#save();
    this.#follow(state);
    this.#look();
    const { notify, repeat, no_fix = MINUTE } = this.boat.anchor ?? {};
    const { state: word, inside, distance } = this.#verdict;
    const isUp = word === "up";
    return [{
      id: `${ANCHOR}.dragging`,
      notify,
      repeat,
      severity: word === "dragging" ? "critical" : "warning",
      raise: word === "no_fix" ? undefined : word === "dragging" || word === "near_limit",
      clear: isUp || inside,
      clear_for: isUp ? 0 : CALM,
      message: () => {
        const { radius } = this.#drop!;
        // One that drags fast is past the radius before its warning is due.
        const warning = `The boat is ${distance! > radius ? "past" : "near"} its swing limit`;
        return `${word === "dragging" ? "The anchor is dragging" : warning}: ` +
          `${Math.round(distance!)} m from the anchor, and the limit is ${Math.round(radius)} m`;
      },
    }, {
      id: `${ANCHOR}.no_fix`,
      notify,
      repeat,
      severity: "critical",
      raise: word === "no_fix",
      for: no_fix,
      clear: word !== "no_fix",
      clear_for: isUp ? 0 : 5 * SECOND,
      message: () => "The anchor watch has no GPS fix, and cannot tell whether the boat drags",
    }];
  }

  notices(): CodedNotice[] {
    const message = "The anchor watch cannot be saved, so a restart would undo its last change. Is the disk full?";
    return this.#saved ? [] : [{ severity: "warning", code: "anchor.unsaved", message }];
  }

  #save(): void {
    [this.#saved, this.#savedAt] = [this.file.write({ drop: this.#drop ?? null }), this.clock.monotonic()];
  }

  #follow(state: SiteState): void {
    const instruments = new Instruments(state, this.boat.gps);
    const fix = instruments.fix();
    // Fixes from before a silence say nothing of where the boat is now.
    if (fix && this.#bows.length && !this.#hasFix && Math.abs(fix.time - this.#bows.at(-1)!.time) > MINUTE) {
      this.#bows = [];
    }
    this.#hasFix = Boolean(fix);
    if (!fix || fix.time === this.#bows.at(-1)?.time) return;
    this.#bows = [...this.#bows, { ...bowOf(fix, headingOf(instruments), this.boat), time: fix.time }].slice(-FIXES);
  }

  #look(): void {
    const [drop, time] = [this.#drop, this.clock.now()];
    const { state, distance, bearing } = this.#verdict = drop
      ? this.#swing.judge(drop, this.#hasFix ? this.#bows : undefined, this.clock.monotonic())
      : { state: "up" } as Verdict;
    if (this.#describedDown !== Boolean(drop)) {
      const units = Object.entries(drop ? UNITS : {}).map(([quantity, unit]) => [quantity, { unit }]);
      const quantities = {
        state: {},
        bow_latitude: { unit: "°" },
        bow_longitude: { unit: "°" },
        ...Object.fromEntries(units),
      };
      this.bus.describe({ id: ANCHOR, name: "Anchor watch", kind: "vessel", interval: SECOND, quantities });
      this.#describedDown = Boolean(drop);
    }
    const values = drop && {
      drop_latitude: drop.latitude,
      drop_longitude: drop.longitude,
      radius: drop.radius,
      warning: drop.warning,
      delay: drop.delay / 1000,
      down_for: 60 * Math.floor(Math.max(0, time - drop.since) / MINUTE),
      distance: distance === undefined ? null : roundTo(distance, 1),
      bearing: bearing === undefined ? null : Math.round(bearing) % 360,
    };
    const bow = this.#hasFix && this.#bows.length === FIXES ? mostCentral(this.#bows) : undefined;
    // To a tenth of a metre, which is finer than any GPS.
    const [bow_latitude, bow_longitude] = bow ? [roundTo(bow.latitude, 6), roundTo(bow.longitude, 6)] : [null, null];
    this.bus.publish({ device: ANCHOR, time, values: { state, bow_latitude, bow_longitude, ...values } });
  }
}
