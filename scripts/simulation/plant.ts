import { DAY, HOUR, MINUTE, SECOND } from "../../lib/util/duration.ts";
import type { Wiring } from "./relays.ts";
import { Fallible, type Stage } from "./stage.ts";

/** The plant moves, and is inspected, this often. */
export const TICK = 5 * SECOND;
const CRANKING = 10 * SECOND;

/** The truth about the site. Its battery and its tank are small, so that a day has many runs. */
export class Plant {
  /** In percent, and °C. Both move in tenths, which is what their sensors show. */
  charge: number;
  temperature: number;
  isEngineRunning = false;
  readonly engine: Fallible<"out of fuel" | "not charging">;
  readonly shore: Fallible<"plugged in">;
  readonly button: Fallible<"pressed">;
  #exact: { charge: number; temperature: number };
  /** In percent an hour. */
  #load = 0;
  #sun: number;
  #cranked = 0;

  constructor(private stage: Stage, private wiring: Wiring) {
    const { dice, time } = stage;
    [this.charge, this.temperature, this.#sun] = [dice.between(20, 90), dice.between(4, 14), dice.pick([0, 60, 200])];
    this.#exact = { charge: this.charge, temperature: this.temperature };
    this.engine = new Fallible("engine", stage);
    this.shore = new Fallible("shore cable", stage);
    this.button = new Fallible("emergency button", stage);
    for (const relay of wiring.relays) {
      const gauge = () =>
        relay.job === "heater" ? `The tank is at ${this.temperature} °C.` : `The battery is at ${this.charge} %.`;
      relay.onMove.push(() => stage.addToLine(gauge()));
    }
    time.repeat(() => dice.span(MINUTE, HOUR), () => this.#load = dice.between(30, 130));
  }

  tick(): void {
    const { wiring, engine, stage } = this;
    const [exact, hours] = [this.#exact, TICK / HOUR];
    this.#cranked = wiring.isOn("generator") && engine.trouble !== "out of fuel" ? this.#cranked + TICK : 0;
    this.isEngineRunning = this.#cranked >= CRANKING;
    const gain = this.#sun * Math.max(0, Math.sin(2 * Math.PI * stage.time.now / DAY)) +
      (this.isEngineRunning && !engine.trouble ? 240 : 0) + (this.shore.trouble ? 170 : 0);
    const use = this.#load + (wiring.isOn("dump") ? 150 : 0);
    exact.charge = Math.min(100, Math.max(5, exact.charge + (gain - use) * hours));
    exact.temperature += ((wiring.isOn("heater") ? 45 : -5) - exact.temperature) * hours;
    [this.charge, this.temperature] = [Math.round(exact.charge * 10) / 10, Math.round(exact.temperature * 10) / 10];
  }
}
