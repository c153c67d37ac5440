import type { GpioChip } from "../../lib/transport/gpio.ts";
import { type Life, never } from "./life.ts";
import type { Relay } from "./relays.ts";

/** The Pi's own lines. One that is let go of is driven low, as the real holder does when it is given the chance. */
export function gpioChipOf(life: Life, relays: Relay[]): GpioChip {
  const at = (line: number) => relays.find(({ place }) => place.on === "gpio" && place.line === line)!;
  return {
    isHigh: (line) => Promise.resolve(at(line).isClosed),
    hold(line, on) {
      if (!life.mayAct()) return never();
      at(line).order(on)(true);
      return Promise.resolve({
        lost: never(),
        release: () => life.mayAct() ? Promise.resolve(at(line).order(false)(true)) : never(),
      });
    },
  };
}
