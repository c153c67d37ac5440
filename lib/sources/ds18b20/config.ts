import * as field from "../../fields/fields.ts";
import { HOUR, SECOND } from "../../util/duration.ts";
import { InputError, quoted } from "../../util/errors.ts";
import { type CommonConfig, prefixField, sourceFields } from "../common_fields.ts";

export interface Ds18b20Config extends CommonConfig<"ds18b20"> {
  /** One sensor, as its folder is called. By default, all that are found. */
  address?: string;
  path?: string;
  interval?: number;
  offset?: number;
}

export const W1_DEVICES = "/sys/bus/w1/devices";
/** The families that the kernel's thermometer driver serves. */
export const SENSOR_FOLDER = /^(10|22|28|3b|42)-[0-9a-f]{12}$/;

const address = field.scalar("a sensor's address, such as 28-0316a2795cff", (text) => {
  const folder = text.toLowerCase().replace(/^(..)[-._]?/, "$1-");
  if (SENSOR_FOLDER.test(folder)) return folder;
  throw new InputError(
    `${quoted(text)} is not a thermometer's address, such as 28-0316a2795cff. "skerry scan" lists them.`,
  );
}, { pattern: /^(10|22|28|3b|42)[-._]?[0-9a-f]{12}$/i, digits: true });

export const ds18b20Schema: field.Field<Ds18b20Config> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...sourceFields("ds18b20"),
      id: prefixField,
      address: field.optional(address, "Address", `One sensor, as "skerry scan" lists it. By default all are read.`),
      path: field.optional(field.text(1000), "Folder", "Where the kernel shows the sensors.", W1_DEVICES),
      interval: field.optional(
        field.duration(SECOND, HOUR),
        "Interval",
        "How often they are read. Each takes 750 ms, and warms itself a little.",
        "10s",
      ),
      offset: field.optional(field.number(-20, 20), "Offset", "°C to add to that one sensor."),
    }),
    (config, complain) => {
      if (config.offset && !Object.hasOwn(config, "address")) {
        complain(["offset"], `An offset is for one sensor. Add its "address".`);
      }
    },
  )
);
