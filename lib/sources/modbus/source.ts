import { TransportError } from "../../transport/byte_stream.ts";
import { formatEndpoint } from "../../transport/endpoint.ts";
import { onEveryBeat, sleep } from "../../util/clock.ts";
import { followingCable } from "../cables.ts";
import { lineKey } from "../common_fields.ts";
import { ConnectionSchedule } from "../connection_schedule.ts";
import { Pool } from "../pool.ts";
import type { RunSources, SourceContext } from "../source.ts";
import { type ModbusConfig, resolveSource } from "./config.ts";
import { decodeProfile } from "./decode.ts";
import { decodePack, type PackDecoded } from "./decode_pack.ts";
import { ModbusException, NoAnswer } from "./errors.ts";
import { type Line, openLine } from "./line.ts";
import { PackDescription } from "./pack_description.ts";
import { PollPace } from "./poll_pace.ts";
import { modbusPort } from "./port.ts";
import { quantitiesOf } from "./profile.ts";
import { RegisterReader } from "./register_reader.ts";
import { isStick, STICK_SEND_WITHIN } from "./solarman.ts";

/** Now and then a silent unit gets its whole timeout, in case it is only slow. */
const FULL_TRY_EVERY = 30_000;
/** Finding out that every register is refused takes many requests, which a slow bus cannot spare every second. */
const REST_AFTER_REFUSAL = 4000;
/** A request through a stick cannot be cut short. So a silent unit that holds up others rests this many timeouts. */
const STICK_REST = 3;

export const runModbus: RunSources<ModbusConfig> = async (configs, context) => {
  const { pool = new Pool(), clock, signal } = context;
  await Promise.all(configs.map(async (config) => {
    const { serial } = resolveSource(config);
    const setting = config.connect.kind === "serial" ? JSON.stringify(serial) : "";
    const network = followingCable(config.id, context);
    const open = (signal: AbortSignal) => openLine(config.connect, serial, { network, clock, signal });
    // By the name as it is written first, since a link leads nowhere or elsewhere while its cable is out.
    const line = pool.share(
      `modbus named ${formatEndpoint(config.connect)} ${setting}`,
      signal,
      (signal) => pool.share(`modbus ${lineKey(config.connect)} ${setting}`, signal, open),
    );
    context.offer?.({
      ...modbusPort(resolveSource(config), line, clock),
      // A write waits for the poll that is under way, and then for a read of its own.
      ...isStick(config.connect) && { sendWithin: STICK_SEND_WITHIN },
    });
    await pollUnit(config, line, context);
    await line.connection.released();
  }));
};

function pollUnit(
  config: ModbusConfig,
  { connection, turns }: Line,
  { sink, clock, signal }: SourceContext,
): Promise<void> {
  const { id, name = id } = config;
  const { profile, unit, interval, timeout } = resolveSource(config);
  const address = `${formatEndpoint(config.connect)} unit ${unit}`;
  const device = { id, name, kind: profile.kind, interval, address, quantities: quantitiesOf(profile) };
  const pack = profile.pack && new PackDescription(device, sink);
  if (!pack) sink.describe(device);

  const registers = new RegisterReader(profile);
  const isBluetooth = config.connect.kind === "ble";
  const onStick = isStick(config.connect);
  const pace = new PollPace(interval);
  let [beatBegan, describedInterval] = [0, interval];
  let answering = false;
  let lastFullTry = clock.monotonic();

  async function poll(giveUp?: AbortSignal): Promise<void> {
    // That takes seconds, which would make the reading look old.
    if (isBluetooth) await connection.connect();
    const began = clock.monotonic();
    const { words, refused } = await registers.fetch((range) => connection.read(unit, range, timeout, giveUp), began);
    const decoded: PackDecoded = (pack ? decodePack : decodeProfile)(profile, words);
    if (decoded.mismatch) return sink.fail(id, `${decoded.mismatch}. Is the profile right for this battery?`);
    const [values, impossible] = [pack?.complete(decoded.values) ?? decoded.values, decoded.impossible];
    // A slow stick's readings would otherwise be stale as they come.
    const realInterval = onStick && !pack ? pace.after(clock.monotonic() - beatBegan) : interval;
    if (realInterval !== describedInterval) sink.describe({ ...device, interval: describedInterval = realInterval });
    // Stamped with when the poll began, by the clock as it stands now: it may have been set meanwhile.
    const time = Math.ceil(clock.now() - (clock.monotonic() - began));
    sink.publish({ device: id, time, values }, warning(refused.filter((name) => values[name] === null), impossible));
  }

  const visits = new ConnectionSchedule(config.connect.kind, config.visit);

  /** The next visit may be an hour away, so a module that cannot be reached is tried again sooner. */
  async function beginVisit(): Promise<void> {
    while (!signal.aborted) {
      try {
        await turns.take("answering", () => connection.connect());
        return visits.visited(clock.monotonic());
      } catch (error) {
        if (!signal.aborted && visits.isOutage(clock.monotonic())) sink.fail(id, explain(error), true);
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
      registers.replan();
      const refusesAll = error instanceof ModbusException && error.refusesRange;
      if (refusesAll) sink.fail(id, `Every register is refused. Check the profile and the unit id. ${error.message}`);
      else sink.fail(id, explain(error));
      if (refusesAll) await sleep(clock, REST_AFTER_REFUSAL, signal);
      const heldUpOthers = onStick && fullTry && error instanceof NoAnswer && !turns.isIdle;
      if (heldUpOthers) await sleep(clock, STICK_REST * timeout, signal);
    } finally {
      if (config.visit && turns.isIdle) connection.hangUp();
    }
  });
}

function explain(error: unknown): string {
  const known = error instanceof ModbusException || error instanceof TransportError;
  return known ? error.message : `Unexpected fault (${(error as Error).name})`;
}

function warning(refused: string[], impossible: string[]): string | undefined {
  if (impossible.length) return `Impossible value for ${impossible.join(", ")}. Is the profile right for this device?`;
  return refused.length ? `The device has no register for ${refused.join(", ")}` : undefined;
}
