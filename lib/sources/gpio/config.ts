import * as field from "../../fields/fields.ts";
import { InputError, quoted } from "../../util/errors.ts";
import { type CommonConfig, sourceFields } from "../common_fields.ts";

export interface GpioConfig extends CommonConfig<"gpio"> {
  line: number;
  chip?: string;
  active_low?: boolean;
  /** An input line that is high while the relay is closed. */
  feedback?: number;
}

export const DEFAULT_CHIP = "gpiochip0";

const LINE = /^(?:gpio|bcm)? ?(\d{1,3})$/i;
const CHIP = /^(?:\/dev\/)?(?:gpiochip)?(\d{1,3})$/i;

const line = field.scalar("a line's number, such as 17", (text) => {
  const number = LINE.exec(text)?.[1];
  if (!number) throw new InputError(`${quoted(text)} is not a line. Write its GPIO number, and not that of its pin.`);
  return Number(number);
}, { number: { min: 0, max: 999, whole: true }, pattern: LINE });

const chip = field.scalar("a chip, such as gpiochip0", (text) => {
  const number = CHIP.exec(text)?.[1];
  if (!number) throw new InputError(`${quoted(text)} is not a chip. Write it as gpiodetect lists it: gpiochip0.`);
  return `gpiochip${number}`;
}, { pattern: CHIP, digits: true });

export const gpioSchema: field.Field<GpioConfig> = field.lazy(() =>
  field.group({
    ...sourceFields("gpio"),
    line: field.described(
      line,
      "Line",
      "The GPIO number of the line that drives the relay. It is not the number of its pin.",
    ),
    chip: field.optional(chip, "Chip", "The chip that has the line, as gpiodetect lists it.", DEFAULT_CHIP),
    active_low: field.optional(field.boolean, "Active low", "For a relay that closes when its line is low.", false),
    feedback: field.optional(
      line,
      "Feedback line",
      "An input that is high while the relay is closed. Without one, the reading is only what Skerry has driven.",
    ),
  })
);

export function checkLines(all: { type: string }[], complain: field.Complain): void {
  const taken = new Set<string>();
  (all as GpioConfig[]).forEach((config, i) => {
    for (const key of config?.type === "gpio" ? ["line", "feedback"] as const : []) {
      const place = `${config.chip ?? DEFAULT_CHIP} ${config[key]}`;
      if (config[key] !== undefined && taken.has(place)) {
        complain([i, key], "This line is already in use. Give each its own.");
      }
      taken.add(place);
    }
  });
}
