import { type Conduct, conductFields, waitField } from "../alarms/config.ts";
import * as field from "../fields/fields.ts";
import { HOUR, MINUTE, SECOND } from "../util/duration.ts";
import { InputError, quoted } from "../util/errors.ts";
import { FOOT } from "../util/geo.ts";

/** `radius` is in metres, `warning` in percent of it, and `delay` in milliseconds. */
export interface Limits {
  radius: number;
  warning: number;
  delay: number;
}

/** In metres. */
export interface BoatConfig {
  draft?: number;
  /** Below the waterline. */
  transducer_depth?: number;
  /** Of the bow roller, above the waterline. */
  bow_height?: number;
  gps_from_bow?: number;
  gps_to_starboard?: number;
  /** The device whose antenna that is, where several give a position. */
  gps?: string;
  anchor?: Partial<Limits> & Pick<Conduct, "notify" | "repeat"> & { no_fix?: number };
}

export function lengthField(min: number, max: number): field.Field<number> {
  return field.scalar("a length, such as 1.8 or 6ft", (text) => {
    const [, amount, feet] = /^(-?\d*\.?\d+) ?(?:m|met(?:re|er)s?|(ft|feet|'))?$/i.exec(text.replace("−", "-")) ?? [];
    const metres = Number(amount) * (feet ? FOOT : 1);
    if (metres >= min && metres <= max) return Math.round(metres * 1000) / 1000;
    throw new InputError(
      amount
        ? `${quoted(text)} is out of range. Use from ${min} to ${max} m.`
        : `${quoted(text)} is not a length. Write metres as 1.8, or feet as 6ft.`,
    );
  }, { number: { min, max, whole: false }, pattern: /^[-−]?\d*\.?\d+ ?(m|met(re|er)s?|ft|feet|')$/i });
}

export const limitFields = {
  radius: field.optional(
    lengthField(5, 2000),
    "Radius",
    "How far the bow may swing from the anchor, in metres or as 150ft.",
    50,
  ),
  warning: field.optional(field.share(10), "Warning", "The share of the radius past which the alarm is raised.", "90%"),
  delay: field.optional(waitField(10 * MINUTE), "Delay", "How long the bow must be past that before the alarm.", "15s"),
};

export const boatSchema: field.Field<BoatConfig | false> = field.described(
  field.lazy(() =>
    field.orOff(field.crossChecked(
      field.group({
        draft: field.optional(
          lengthField(0, 30),
          "Draft",
          "From the waterline to the bottom of the keel, in metres or as 6ft.",
        ),
        transducer_depth: field.optional(
          lengthField(0, 30),
          "Transducer depth",
          "How far the sounder's transducer is below the waterline.",
        ),
        bow_height: field.optional(lengthField(0, 30), "Bow height", "How far the bow roller is above the water."),
        gps_from_bow: field.optional(lengthField(0, 400), "GPS from the bow", "How far the antenna is behind the bow."),
        gps_to_starboard: field.optional(
          lengthField(-50, 50),
          "GPS to starboard",
          "How far the antenna is to starboard of the centre line. Port is negative.",
        ),
        gps: field.optional(field.name, "GPS", "The device to take positions from, where several give one."),
        anchor: field.optional(
          field.group({
            ...limitFields,
            no_fix: field.optional(
              field.duration(5 * SECOND, HOUR),
              "No fix",
              "How long the position may be missing before an alarm.",
              "1m",
            ),
            notify: conductFields.notify,
            repeat: conductFields.repeat,
          }),
          "Anchor watch",
          "The limits and alarms of the anchor watch.",
        ),
      }),
      ({ draft, transducer_depth }, complain) => {
        if (transducer_depth! > draft!) {
          complain(["transducer_depth"], `This is below the keel. Check it, and "draft".`);
        }
      },
    ))
  ),
  "Boat",
  "The boat's measures and its anchor watch. A site with a marine source is a boat unless this is false.",
);
