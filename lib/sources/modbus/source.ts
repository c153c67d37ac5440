import { TransportError } from "../../transport/byte_stream.ts";
import { formatEndpoint } from "../../transport/endpoint.ts";
import { onEveryBeat, sleep } from "../../util/clock.ts";
import { followingCable } from "../cables.ts";
import { lineKey } from "../common_fields.ts";
import { ConnectionSchedule } from "../connection_schedule.ts";
import { Pool } from "../pool.ts";
import type { RunSources, SourceContext } from "../source.ts";
import { type ModbusConfig, type ResolvedSource, resolveSource } from "./config.ts";
import { ModbusException, NoAnswer, WrongDevice } from "./errors.ts";
import { type Line, openLine } from "./line.ts";
import { PacedUnit } from "./paced.ts";
import type { Range } from "./plan.ts";
import { PollPace } from "./poll_pace.ts";
import { modbusPort } from "./port.ts";
import { isStick, STICK_SEND_WITHIN } from "./solarman.ts";
import { devicesOf } from "./unit_devices.ts";

/** Now and then a silent unit gets its whole timeout, in case it is only slow. */
const FULL_TRY_EVERY = 30_000;
/** Finding out that every register is refused takes many requests, which a slow bus cannot spare every second. */
const REST_AFTER_REFUSAL = 4000;
/** A request through a stick cannot be cut short. So a silent unit that holds up others rests this many timeouts. */
const STICK_REST = 3;

export const runModbus: RunSources<ModbusConfig> = async (configs, context) => {
  const { pool = new Pool(), clock, signal } = context;
  await Promise.all(configs.map(async (config) => {
    const source = resolveSource(config);
    const { serial, unit, timeout } = source;
    const setting = config.connect.kind === "serial" ? JSON.stringify(serial) : "";
    const network = followingCable(config.id, context);
    const open = (signal: AbortSignal) => openLine(config.connect, serial, { network, clock, signal });
    // By the name as it is written first, since a link leads nowhere or elsewhere while its cable is out.
    const line = pool.share(
      `modbus named ${formatEndpoint(config.connect)} ${setting}`,
      signal,
      (signal) => pool.share(`modbus ${lineKey(config.connect)} ${setting}`, signal, open),
    );
    const device = new PacedUnit(line.connection, unit, { timeout, pause: source.profile.pause }, clock);
    context.offer?.({
      ...modbusPort(source, line, clock, device),
      // A write waits for the poll that is under way, and then for a read of its own.
      ...isStick(config.connect) && { sendWithin: STICK_SEND_WITHIN },
    });
    await pollUnit(config, source, line, device, context);
    await line.connection.released();
  }));
};

function pollUnit(
  config: ModbusConfig,
  source: ResolvedSource,
  { connection, turns }: Line,
  device: PacedUnit,
  { sink, clock, signal }: SourceContext,
): Promise<void> {
  const { interval, timeout } = source;
  const devices = devicesOf(config, source, sink);
  const isBluetooth = config.connect.kind === "ble";
  const onStick = isStick(config.connect);
  const pace = new PollPace(interval);
  let beatBegan = 0;
  let answering = false;
  let lastFullTry = clock.monotonic();

  async function poll(giveUp?: AbortSignal): Promise<void> {
    // That takes seconds, which would make the reading look old.
    if (isBluetooth) await connection.connect();
    const began = clock.monotonic();
    // Sticks lose a reply now and then. Waiting for the next poll would make each of those a gap in history.
    let retries = onStick && answering ? 1 : 0;
    const read = (range: Range): Promise<number[]> =>
      device.read(range, giveUp).catch((error) =>
        error instanceof NoAnswer && retries-- > 0 ? read(range) : Promise.reject(error)
      );
    await devices.poll(read, began, () => ({
      // Stamped with when the poll began, by the clock as it stands now: it may have been set meanwhile.
      time: Math.ceil(clock.now() - (clock.monotonic() - began)),
      // The readings of a slow stick, or of paced units that share a bus, would otherwise be stale as they come.
      interval: onStick || source.profile.pause ? pace.after(clock.monotonic() - beatBegan) : interval,
    }));
  }

  const visits = new ConnectionSchedule(config.connect.kind, config.visit);

  /** The next visit may be an hour away, so a module that cannot be reached is tried again sooner. */
  async function beginVisit(): Promise<void> {
    while (!signal.aborted) {
      try {
        await turns.take("answering", () => connection.connect());
        return visits.visited(clock.monotonic());
      } catch (error) {
        if (!signal.aborted && visits.isOutage(clock.monotonic())) devices.fail(explain(error), true);
        await sleep(clock, visits.afterFault(), signal);
      }
    }
  }

  return onEveryBeat(clock, interval, signal, async () => {
    if (config.visit) await beginVisit();
    if (signal.aborted) return;
    beatBegan = clock.monotonic();
    // On Bluetooth or a stick even a timely reply is slower than the time that a silent unit gets.
    const fullTry = !answering && (isBluetooth || onStick || clock.monotonic() - lastFullTry > FULL_TRY_EVERY);
    if (fullTry) lastFullTry = clock.monotonic();
    try {
      await turns.take(answering ? "answering" : fullTry ? "protected" : "silent", poll);
      answering = true;
    } catch (error) {
      if (signal.aborted) return;
      answering = false;
      devices.replan();
      const refusesAll = error instanceof ModbusException && error.refusesRange;
      if (refusesAll) devices.fail(`Every register is refused. Check the profile and the unit id. ${error.message}`);
      else devices.fail(explain(error));
      if (refusesAll || error instanceof WrongDevice) await sleep(clock, REST_AFTER_REFUSAL, signal);
      const heldUpOthers = onStick && fullTry && error instanceof NoAnswer && !turns.isIdle;
      if (heldUpOthers) await sleep(clock, STICK_REST * timeout, signal);
    } finally {
      if (config.visit && turns.isIdle) connection.hangUp();
    }
  });
}

function explain(error: unknown): string {
  const known = error instanceof ModbusException || error instanceof WrongDevice || error instanceof TransportError;
  return known ? error.message : `Unexpected fault (${(error as Error).name})`;
}
