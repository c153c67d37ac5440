import { splitMetric } from "../../model/reading.ts";
import { defineSource } from "../descriptor.ts";
import { checkLines, DEFAULT_CHIP, gpioSchema } from "./config.ts";

export const gpio = defineSource({
  type: "gpio",
  title: "GPIO relay",
  reads: "A relay on a Pi's pin",
  manual: "control.md#what-can-be-written",
  devices: [{ make: "Any make", models: "Relay board", connection: "A Pi's pin", evidence: "documents" }],
  schema: gpioSchema,
  checkTogether: checkLines,
  load: async () => (await import("./source.ts")).runGpio,
  writes: {
    marked: () => ["relay"],
    whyNot: () => undefined,
    locate: ({ chip = DEFAULT_CHIP, line, active_low = false }, metric) =>
      splitMetric(metric)[1] === "relay" ? { place: [chip, line], sense: active_low } : undefined,
    // A line is on no record if the owner set it by hand, and must not stay high with nothing holding it.
    alwaysOpened: ["relay"],
  },
  needsDevices: true,
  occupies: ({ chip = DEFAULT_CHIP, line, feedback }) =>
    [line, feedback].flatMap((line) => line === undefined ? [] : `${chip} ${line}`),
  offer: ({ id }, device) => device === id ? { quantities: ["relay"], complete: true } : undefined,
});
