// A boat's instruments, whichever devices they are on.
import { asBearing, asPosition, type Position } from "../util/geo.ts";
import { splitMetric } from "./reading.ts";
import type { MetricState, SiteState } from "./state.ts";

/** The device that the anchor watch reports as. Every boat has one. */
export const ANCHOR = "anchor";

/** Of marine quantities whose names do not imply one everywhere. */
export const MARINE_UNITS: Record<string, string> = Object.fromEntries(
  Object.entries({
    "°": "heading_magnetic variation wind_angle_true wind_direction_true wind_direction_ground set rudder heel pitch " +
      "pilot_heading",
    "m/s": "wind_speed_true wind_speed_ground drift",
    "m": "depth_offset depth_below_keel depth_below_surface",
    "NM": "log trip",
    "hPa": "pressure oil_pressure",
    "rpm": "engine_speed",
    "%": "engine_load soh",
    "s": "run_time",
    "L/h": "fuel_rate",
    "Ah": "remaining",
  }).flatMap(([unit, names]) => names.split(" ").map((name) => [name, unit])),
);

const SIGNS = ["latitude", "heading", "speed_over_ground", "speed_through_water", "wind_angle_apparent"];
const REFERENCES = { heading: "heading_reference", course_over_ground: "course_reference" };

export function isBoat({ devices, metrics }: SiteState): boolean {
  return devices[ANCHOR]?.kind === "vessel" && `${ANCHOR}.state` in metrics;
}

/** Each quantity comes from the first device that has it live. */
export class Instruments {
  readonly devices: string[];

  /** With a `gps`, positions come from that device alone. */
  constructor(private state: SiteState, private gps?: string) {
    // A posted device has no kind.
    this.devices = Object.entries(state.devices).filter(([id, { kind }]) =>
      id !== ANCHOR && (kind === "vessel" || (kind === "other" && SIGNS.some((name) => state.metrics[`${id}.${name}`])))
    ).map(([id]) => id);
  }

  /** The metric that gives a quantity now, or else one that has given it. */
  metricOf(quantity: string): string | undefined {
    const devices = this.gps && quantity === "latitude" ? [this.gps] : this.devices;
    const ids = devices.map((device) => `${device}.${quantity}`).filter((id) => this.state.metrics[id]);
    return ids.find((id) => isLive(this.state.metrics[id])) ??
      ids.find((id) => this.state.metrics[id].value !== null) ?? ids[0];
  }

  /** Undefined unless it is live. */
  number(quantity: string): number | undefined {
    const metric = this.state.metrics[this.metricOf(quantity) ?? ""];
    return isLive(metric) && typeof metric.value === "number" ? metric.value : undefined;
  }

  /** Whether the device gives this angle from magnetic north, for want of a variation. */
  isMagnetic(quantity: keyof typeof REFERENCES): boolean {
    return this.#beside(quantity, REFERENCES[quantity])?.value === "magnetic";
  }

  /** From true north. Undefined while only the magnetic one is known. */
  trueBearing(quantity: keyof typeof REFERENCES): number | undefined {
    const [degrees, variation] = [this.number(quantity), this.isMagnetic(quantity) ? this.number("variation") : 0];
    return degrees === undefined || variation === undefined ? undefined : asBearing(degrees + variation);
  }

  /** The live position, and when it came. */
  fix(): Position & { time: number } | undefined {
    const east = this.#beside("latitude", "longitude");
    const position = isLive(east) ? asPosition(this.number("latitude"), east.value) : undefined;
    return position && { ...position, time: east!.time };
  }

  #beside(quantity: string, other: string): MetricState | undefined {
    const metric = this.metricOf(quantity);
    return metric ? this.state.metrics[`${splitMetric(metric)[0]}.${other}`] : undefined;
  }
}

function isLive(metric?: MetricState): metric is MetricState {
  return metric !== undefined && !metric.stale && metric.value !== null;
}
