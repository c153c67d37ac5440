// Works out where the anchor lies from what the owner says.
import * as field from "../fields/fields.ts";
import { CommandError, type Options } from "../model/command.ts";
import type { Instruments } from "../model/vessel.ts";
import { roundTo } from "../util/decimal.ts";
import { SECOND } from "../util/duration.ts";
import { InputError } from "../util/errors.ts";
import { asPosition, moved, type Position, vectorOf } from "../util/geo.ts";
import type { BoatConfig, Limits } from "./config.ts";
import { dropOptions } from "./drop_options.ts";
import type { Drop } from "./swing.ts";

const DEFAULTS: Limits = { radius: 50, warning: 90, delay: 15 * SECOND };
/** For a GPS's wandering, and an anchor that sets a little way from where it fell. In metres. */
const MARGIN = 10;

export interface Situation {
  boat: BoatConfig;
  instruments: Instruments;
  /** Undefined without a fix. */
  bow?: Position;
  now: number;
}

/** A compass's few degrees of variation matter less here than having no heading at all. */
export function headingOf(instruments: Instruments): number | undefined {
  return instruments.trueBearing("heading") ?? instruments.number("heading");
}

/** Without a heading, the antenna stands for the bow. */
export function bowOf(antenna: Position, heading: number | undefined, boat: BoatConfig): Position {
  if (heading === undefined) return antenna;
  const { gps_from_bow = 0, gps_to_starboard = 0 } = boat;
  return moved(moved(antenna, vectorOf(gps_from_bow, heading)), vectorOf(gps_to_starboard, heading - 90));
}

/** With `before`, what the options leave out stays as it was. Throws an InputError or a CommandError. */
export function planDrop(options: Options, situation: Situation, before?: Drop): Drop {
  const { latitude, longitude, rode, depth, heading, ...limits } = field.readOptions(dropOptions, options);
  const { radius, warning, delay } = { ...DEFAULTS, ...situation.boat.anchor, ...before, ...limits };
  const given = asPosition(latitude, longitude);
  if (!given && (latitude ?? longitude) !== undefined) throw new InputError(`Give both "latitude" and "longitude".`);
  if (rode === undefined && (depth ?? heading) !== undefined) throw new InputError(`Give the "rode" too.`);
  if (given && rode !== undefined) throw new InputError(`Give a position or a "rode", and not both.`);

  const reach = rode === undefined ? undefined : reachOf(rode, depth, situation);
  const place = given ?? (reach === undefined ? before ?? bowNow(situation) : ahead(reach, heading, situation));
  return {
    latitude: roundTo(place.latitude, 7),
    longitude: roundTo(place.longitude, 7),
    // At full stretch, the boat is to be inside the warning ring.
    radius: limits.radius ?? (reach === undefined ? radius : Math.ceil((reach + MARGIN) * 100 / warning)),
    warning,
    delay,
    since: before?.since ?? situation.now,
  };
}

function bowNow({ bow }: Situation): Position {
  if (bow) return bow;
  throw new CommandError(409, "There is no GPS fix, so the anchor's place is not known. Wait for one.");
}

/** How far the rode reaches along the bottom when it is taut. */
function reachOf(rode: number, given: number | undefined, { instruments, boat }: Situation): number {
  const depth = given ?? instruments.number("depth_below_surface") ?? instruments.number("depth");
  if (depth === undefined) throw new CommandError(409, `No sounder gives the depth. Give "depth".`);
  const height = depth + (boat.bow_height ?? 0);
  if (rode >= height) return Math.sqrt(rode ** 2 - height ** 2);
  throw new InputError(`${rode} m of rode does not reach the bottom, ${roundTo(height, 1)} m below the bow.`);
}

function ahead(reach: number, given: number | undefined, situation: Situation): Position {
  const heading = given ?? headingOf(situation.instruments);
  if (heading === undefined) throw new CommandError(409, `No compass gives the heading. Give "heading".`);
  // The bow's place has the antenna's offset in it only if a compass gave the heading.
  const bow = headingOf(situation.instruments) === undefined
    ? bowOf(bowNow(situation), heading, situation.boat)
    : bowNow(situation);
  return moved(bow, vectorOf(reach, heading));
}
