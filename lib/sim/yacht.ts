import {
  asBearing,
  asRelative,
  bearingOf,
  lengthOf,
  minus,
  moved,
  type Position,
  type Vector,
  vectorOf,
} from "../util/geo.ts";
import { noise, sunshine, windSpeed } from "./weather.ts";

/** In the Archipelago Sea. */
export const ANCHORAGE: Position = { latitude: 59.9412, longitude: 21.7563 };
export const GPS_FROM_BOW = 9;
const CAPACITY_AH = 400;
const PASSAGE_SPEED = 2.6;

export interface YachtValues {
  /** Of the antenna. */
  position: Position;
  bow: Position;
  heading: number;
  overGround: { speed: number; course: number };
  throughWater: number;
  wind: { speed: number; angle: number };
  depth: number;
  waterTemperature: number;
  house: { voltage: number; current: number; soc: number };
  solarCurrent: number;
  starterVoltage: number;
  water: number;
  fuel: number;
}

/** A yacht on 12 V that sails in, anchors at the Unix second `anchored`, and swings to the wind from then on. */
export class Yacht {
  #soc = 80;

  /** `utcOffset` is in seconds, and puts noon at the site's noon. */
  constructor(private second: number, private anchored: number, private utcOffset: number) {}

  advanceTo(second: number): YachtValues {
    const hours = Math.min(Math.max(0, second - this.second), 600) / 3600;
    this.second = second;
    const load = 2.4 + (second % 1500 < 500 ? 3.6 : 0) + 0.3 * noise(second, 20, 31);
    const sun = 26 * sunshine(second, (second + this.utcOffset) / 3600 % 24);
    const solarCurrent = Math.min(sun, load + 8 * (100 - this.#soc));
    const current = solarCurrent - load;
    this.#soc = Math.min(100, Math.max(5, this.#soc + 100 * current * hours / CAPACITY_AH));

    const [bow, heading] = this.#lie(second);
    const velocity = minus(bow, this.#lie(second - 1)[0]);
    const airflow = minus(
      vectorOf(2 + windSpeed(second), this.#windFrom(second)),
      minus({ east: 0, north: 0 }, velocity),
    );
    const wander = { east: 0.8 * noise(second, 40, 24), north: 0.8 * noise(second, 40, 25) };
    const away = Math.max(0, this.anchored - second);
    return {
      position: moved(ANCHORAGE, minus(minus(bow, vectorOf(GPS_FROM_BOW, heading)), wander)),
      bow: moved(ANCHORAGE, minus(bow, wander)),
      heading,
      overGround: { speed: lengthOf(velocity), course: bearingOf(velocity) },
      throughWater: away ? lengthOf(velocity) : 0,
      wind: { speed: lengthOf(airflow), angle: asRelative(bearingOf(airflow) - heading) },
      depth: 5.6 + Math.min(30, away / 40) + bow.east / 60 * Number(!away) + 0.08 * noise(second, 6, 26),
      waterTemperature: 16.4 + 0.6 * noise(second, 20_000, 27),
      house: { voltage: 12.85 + 0.005 * this.#soc + 0.012 * current, current, soc: this.#soc },
      solarCurrent,
      starterVoltage: 12.72 + 0.02 * noise(second, 5000, 28),
      water: 78 - (second - this.anchored) / 9000 % 50,
      fuel: 64,
    };
  }

  #windFrom(second: number): number {
    return asBearing(235 + 75 * Math.sin((second - this.anchored) / 9000) + 10 * noise(second, 900, 21));
  }

  /** The bow's offset from the anchor, and the heading. */
  #lie(second: number): [Vector, number] {
    const since = second - this.anchored;
    if (since < 0) {
      const along = (at: number) => vectorOf(-PASSAGE_SPEED * at, 55 + at / 45);
      return [along(since), bearingOf(minus(along(since), along(since - 1)))];
    }
    const sheer = 14 * noise(second, 150, 22);
    const reach = Math.min(1, since / 240) * (27 + 4 * noise(second, 400, 23));
    return [vectorOf(reach, this.#windFrom(second) + 180 + sheer), asBearing(this.#windFrom(second) + 1.6 * sheer)];
  }
}
