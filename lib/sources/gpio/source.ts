import { Gpio, type GpioChip, type HeldLine } from "../../transport/gpio.ts";
import { onEveryBeat } from "../../util/clock.ts";
import { SECOND } from "../../util/duration.ts";
import { messageOf } from "../../util/errors.ts";
import { takingTurns } from "../../util/in_turn.ts";
import { DeviceFeed } from "../device_feed.ts";
import { checkInTime, notSent, readBack, unconfirmed } from "../port.ts";
import { eachSource, type RunSources } from "../source.ts";
import { DEFAULT_CHIP, type GpioConfig } from "./config.ts";

const RETRY_AFTER = 5 * SECOND;

/** One output line, as the quantity `relay`. It is off at the start, after any fault, and at the end. */
export const runGpio: RunSources<GpioConfig> = eachSource(async (config, context) => {
  const { id, name, chip = DEFAULT_CHIP, line, active_low = false, feedback } = config;
  const { clock, signal, tap, openGpio = Gpio.open } = context;
  const feed = new DeviceFeed({ id, name, kind: "other", address: `${chip} ${line}`, interval: SECOND }, context);
  const inTurn = takingTurns();
  let gpio: GpioChip | undefined;
  let held: HeldLine & { on: boolean } | undefined;
  let [reason, retry] = ["It is starting", 0];

  function fail(why: string): void {
    [held, reason, retry] = [undefined, why, clock.monotonic() + RETRY_AFTER];
    feed.down(why);
  }
  async function drive(on: boolean): Promise<void> {
    const old = held;
    held = undefined;
    await old?.release();
    gpio ??= await openGpio(chip, clock);
    tap?.("out", () => `line ${line} ${on ? "on" : "off"}`);
    const now = held = { ...await gpio.hold(line, on, active_low), on };
    now.lost.then((why) => held === now && fail(why));
  }
  const read = async () => held && ((feedback === undefined ? held.on : await gpio!.isHigh(feedback)) ? "on" : "off");

  context.offer?.({
    form: (_, quantity) => quantity === "relay" ? { values: ["off", "on"] } : undefined,
    write: (write) =>
      inTurn(async () => {
        // A line that has been lost may be high, so opening does not wait for the next try.
        if (!held && write.opening && !signal.aborted) await drive(false).catch((error) => fail(messageOf(error)));
        if (!held) throw notSent(reason);
        checkInTime(write);
        try {
          if (held.on !== (write.value === "on")) await drive(!held.on);
          return await readBack(write.value, read, clock, { within: 2000, every: 100 }) ?? null;
        } catch (error) {
          feed.down(messageOf(error));
          throw unconfirmed(messageOf(error));
        }
      }),
  });
  await onEveryBeat(clock, SECOND, signal, () =>
    inTurn(async () => {
      if (!held && clock.monotonic() >= retry) await drive(false).catch((error) => fail(messageOf(error)));
      const relay = await read().catch((error) => feed.down(messageOf(error)));
      if (relay) {
        tap?.("in", () => feedback === undefined ? `line ${line} is held ${relay}` : `line ${feedback} ${relay}`);
      }
      if (relay) feed.publish({ kind: "other", values: { relay } });
    }));
  await inTurn(() => {
    const last = held;
    [held, reason] = [undefined, "It has stopped"];
    return last?.release();
  });
});
