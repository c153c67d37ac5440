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
  });
}

export const limitFields = {
  radius: lengthField(5, 2000).optional(),
  warning: field.share(10).optional(),
  delay: waitField(10 * MINUTE).optional(),
};

export const boatSchema: field.Field<BoatConfig | false> = field.lazy(() =>
  field.orOff(field.crossChecked(
    field.group({
      draft: lengthField(0, 30).optional(),
      transducer_depth: lengthField(0, 30).optional(),
      bow_height: lengthField(0, 30).optional(),
      gps_from_bow: lengthField(0, 400).optional(),
      gps_to_starboard: lengthField(-50, 50).optional(),
      gps: field.name.optional(),
      anchor: field.group({
        ...limitFields,
        no_fix: field.duration(5 * SECOND, HOUR).optional(),
        notify: conductFields.notify,
        repeat: conductFields.repeat,
      }).optional(),
    }),
    ({ draft, transducer_depth }, complain) => {
      if (transducer_depth! > draft!) complain(["transducer_depth"], `This is below the keel. Check it, and "draft".`);
    },
  ))
);
