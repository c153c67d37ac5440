// Shell scripts and templates put numbers in quotes. Kept as text, they would raise no alarm and draw no chart.
import { convertUnit } from "../model/convert_unit.ts";
import { saysNoValue, splitNumber } from "../model/number_text.ts";
import { standardUnit } from "../model/quantities.ts";
import type { Value } from "../model/reading.ts";
import { MARINE_UNITS } from "../model/vessel.ts";
import { InputError, quoted } from "../util/errors.ts";

const MEASURES = "voltage volts current amps power watts energy frequency temperature temp humidity pressure soc soh " +
  "level volume capacity speed rpm depth distance weight flow irradiance illuminance rssi percent kwh wh ah mv hz";
/** A name that ends in a measure, perhaps with a sensor's number, a phase or a unit: `temp_2`, but not `power_mode`. */
const MEASURED = new RegExp(
  `(^|_)(${MEASURES.replaceAll(" ", "|")})\\d*(_(l?\\d+|[a-z]|in|out|min|max|avg|today|total))*$`,
);

/** A posted text as its quantity's value. Texts under other names, such as the firmware "1.20", stay as they are. */
export function readPostedText(quantity: string, posted: string): Value {
  const unit = standardUnit(quantity) || (Object.hasOwn(MARINE_UNITS, quantity) ? MARINE_UNITS[quantity] : "");
  if (!unit && !MEASURED.test(quantity)) return posted;
  const text = posted.trim();
  const { digits, suffix } = splitNumber(text) ?? {};
  const number = digits ? convertUnit(Number(digits) + 0, suffix || unit, unit) : undefined;
  if (Number.isFinite(number)) return number!;
  if (number !== undefined || /^[+−-]?\d+,[\d,.]+$/.test(text)) {
    throw new InputError(`"${quantity}" is ${quoted(text)}, which is no number. Write it like 1234.5.`);
  }
  return unit && saysNoValue(text) ? null : posted;
}
