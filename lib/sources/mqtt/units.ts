// Settles the unit of a field, from what its maker, its rule and its name say.
import { convertUnit, storedUnitOf } from "../../model/convert_unit.ts";
import { splitNumber } from "../../model/number_text.ts";
import { standardUnit } from "../../model/quantities.ts";
import { isObject } from "../../util/json.ts";
import type { Mapping } from "./config.ts";
import { FAMILIES, type Family } from "./families.ts";

/** The unit in which a field came. It is `unsure` among several, and `chosen` if a setting of the device decides it. */
export type Sent = { unit: string; chosen?: boolean } | { unsure: string[] };

export interface Settled {
  /** Undefined where the quantity's name implies it, and "" where there is none or it is not known. */
  unit?: string;
  /** The unit that the number has to be converted from. */
  from?: string;
  /** What keeps the unit from being known, to follow "The unit of x". */
  doubt?: string;
}

/** Low voltage ends here. A larger number is most likely in mV, and certainly not known to be in V. */
const MOST_VOLTS = 1500;
/** A quantity in one of these counts in the site's energy, which only its name or its rule may bring about. */
const BOOKED = ["W", "kWh"];

export function familiesOf(topic: string, data: unknown): Family[] {
  const keys = isObject(data) ? Object.keys(data).filter(({ length }) => length <= 64) : [];
  return FAMILIES.filter((family) =>
    family.topic?.test(topic.slice(-200)) || keys.some((key) => family.keys?.test(key))
  );
}

const isNumber = (item: unknown) => typeof item === "number" || (typeof item === "string" && splitNumber(item.trim()));

/** `holders` are the objects that the field lies in, from the outermost. */
export function sentUnit(families: Family[], place: string, holders: object[], item: unknown): Sent | undefined {
  for (const { fields } of families) {
    const known = fields.find(([pattern]) => pattern.test(place))?.[1];
    if (known === undefined) continue;
    if (typeof known === "object" && "oneOf" in known) return { unsure: known.oneOf };
    // A word has no unit, even where others of the family send a number.
    if (known && !isNumber(item)) return undefined;
    if (typeof known === "string") return { unit: known };
    if ("below" in known) return { unit: Number(item) >= known.below[0] ? known.otherwise : known.below[1] };
    const unit = holders.flatMap((holder) => known.namedIn.map((key) => (holder as Record<string, unknown>)[key]))
      .findLast((word): word is string => typeof word === "string" && word !== "");
    if (unit) return { unit, chosen: true };
  }
}

/** `isOwnName` says that the config named the quantity, and so vouches for the unit that the name implies. */
export function settleUnit(
  quantity: string,
  { unit: given, divisor = 1 }: Mapping,
  isOwnName: boolean,
  sent: Sent | undefined,
  item: unknown,
): Settled {
  // The owner converts it already.
  if (Math.abs(divisor) !== 1) return { unit: given };
  const wanted = given ?? standardUnit(quantity);
  const isVouchedFor = isOwnName || given !== undefined;
  if (!sent) {
    const isTooHigh = !isVouchedFor && wanted === "V" && Math.abs(Number(item)) > MOST_VOLTS;
    return isTooHigh ? { unit: "", doubt: "is hardly V" } : { unit: given };
  }
  if ("unsure" in sent) {
    return isVouchedFor || !wanted ? { unit: given } : { unit: "", doubt: `may be ${sent.unsure.join(" or ")}` };
  }
  const stored = storedUnitOf(sent.unit);
  if (wanted && convertUnit(0, sent.unit, wanted) !== undefined) return { unit: wanted, from: sent.unit };
  if (given !== undefined) return { unit: given };
  if (sent.chosen && !stored) return { unit: "", doubt: wanted ? "is one that Skerry does not know" : undefined };
  if (wanted) return isOwnName && !sent.chosen ? {} : { unit: sent.unit };
  if (BOOKED.includes(stored!)) return {};
  if (sent.chosen && !isOwnName) return { unit: stored, from: sent.unit };
  // The owner's alarms go by the number as it is sent.
  return { unit: /^[CF]$/.test(sent.unit) ? `°${sent.unit}` : sent.unit };
}
