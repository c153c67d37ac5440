import * as field from "../fields/fields.ts";
import { HOUR } from "../util/duration.ts";
import { lengthField, limitFields } from "./config.ts";

/** What the owner may say on dropping or adjusting the anchor. */
export const dropOptions = field.group({
  ...limitFields,
  delay: field.optional(field.optionDuration(0, HOUR / 6), "Delay", "The wait before the alarm: seconds, or as 1m."),
  latitude: field.optional(field.number(-90, 90), "Latitude", "Where the anchor lies, in degrees."),
  longitude: field.optional(field.number(-180, 180), "Longitude", "Where the anchor lies, in degrees."),
  rode: field.optional(lengthField(1, 1000), "Rode", "How much is out, in metres or as 120ft."),
  depth: field.optional(lengthField(0, 500), "Depth", "Of the water, where no instrument gives it."),
  heading: field.optional(field.number(0, 360), "Heading", "In degrees, where no instrument gives it."),
});
