import { backupPart } from "../backup/part.ts";
import { boatPart } from "../boat/part.ts";
import { controlsPart } from "../control/part.ts";
import { forecastPart } from "../forecast/part.ts";
import { outputsPart } from "../outputs/part.ts";

/** The parts that run only where the config asks for them. They start in this order, and stop in the reverse. */
export const FEATURES = [
  boatPart,
  controlsPart,
  backupPart,
  forecastPart,
  outputsPart,
] as const;
