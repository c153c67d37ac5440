import * as field from "../fields/fields.ts";
import { DAY, SECOND } from "../util/duration.ts";

/** What the owner may say with a command, by the type of control. */
export const COMMAND_OPTIONS = {
  generator: field.group({
    for: field.optional(field.optionDuration(SECOND, 7 * DAY), "For", "A manual run's length: seconds, or as 20m."),
  }),
  other: field.group({ setpoint: field.optional(field.number(), "Setpoint", "The value for a thermostat to hold.") }),
};
