// Reads a source that is not saved yet. Where a running source has its port, it takes the way that costs that one least.
import type { TrialAnswer, TriedDevice } from "../../model/setup_help.ts";
import type { ProcessHost } from "../../sites/process_host.ts";
import { closedRelaysIn } from "../../sites/starting_settings.ts";
import { endpointOf } from "../../sources/common_fields.ts";
import type { Guest } from "../../sources/running_sources.ts";
import { descriptorOf, type SourceConfig } from "../../sources/source_types.ts";
import { tapped } from "../../sources/traffic.ts";
import type { Network } from "../../transport/connect.ts";
import { sleep } from "../../util/clock.ts";
import { formatDuration, SECOND } from "../../util/duration.ts";
import { nameOf, presentEndpoint, shareLine, sourcesAt } from "./lines.ts";
import { TrialSink } from "./trial_sink.ts";

const TIME_LIMIT = 20 * SECOND;
/** How long a working source goes without its cable at most. Connecting by Bluetooth alone can take longer. */
const LOAN_LIMIT = 6 * SECOND;
/** A request through a stick cannot be cut short, and the other units wait for it. */
const SHARED_TIMEOUT = 3 * SECOND;
/** Keys that change nothing in what a device answers. */
const OUTWARD_KEYS = ["id", "name", "kind", "bank", "record", "interval", "visit"];
const LINE_KEYS = ["type", "connect", "baud", "parity"];

export function trial(
  host: ProcessHost,
  source: SourceConfig,
  replaces: string | undefined,
  hungUp: AbortSignal,
): Promise<TrialAnswer> {
  return host.sources.admit(async (guest) => {
    const running = host.sources.all().find(({ config }) => config.id === replaces)?.config;
    const live = running ? liveDevicesOf(host, running, source) : [];
    const isLive = live.some(({ values }) => Object.keys(values).length);
    if (isLive && areAlike(running!, source, (key) => !OUTWARD_KEYS.includes(key))) return { devices: live };
    if (descriptorOf(source)!.writes?.alwaysOpened) {
      return untried("A relay cannot be tried, since that would switch it. Save it, and then switch it by hand.");
    }

    const read = (config: SourceConfig, limit = TIME_LIMIT, network?: Network) =>
      readAside(host, guest, { config, replaces, limit, network }, hungUp);
    const neighbours = sourcesAt(host, presentEndpoint(host, source));
    const rivals = neighbours.filter((other) => !shareLine(other, source));
    const closed = closedRelaysIn(host.dataFolder);
    if (!rivals.length) {
      const { timeout = SHARED_TIMEOUT } = source as { timeout?: number };
      const brief = { ...source, timeout: Math.min(timeout, SHARED_TIMEOUT) } as SourceConfig;
      return await read(neighbours.length && closed.length ? brief : source);
    }
    const other = rivals.find((rival) => rival !== running);
    if (other) return untried(`The port is in use, since Skerry reads ${nameOf(other)} through it.`);
    if (isLive && descriptorOf(source)!.talksUnasked && areAlike(running!, source, (key) => LINE_KEYS.includes(key))) {
      return await read(source, TIME_LIMIT, listeningIn(host, running!));
    }
    // A control opens its relay when its readings are missing, and could not open one through a source that is paused.
    const relay = closed.find(({ source }) => isLive || (source as SourceConfig).id === replaces);
    if (relay) {
      return untried(
        `Trying this would interrupt ${nameOf(running!)} while "${relay.name}" is on. Try when that is off.`,
      );
    }
    const limit = isLive && endpointOf(source)?.kind !== "ble" ? LOAN_LIMIT : TIME_LIMIT;
    return await guest.pausing(running!.id, () => read(source, limit));
  });
}

function untried(problem: string): TrialAnswer {
  return { devices: [], problem };
}

function areAlike(a: object, b: object, counts: (key: string) => boolean): boolean {
  const [first, second] = [a, b] as Record<string, unknown>[];
  return Object.keys({ ...a, ...b }).filter(counts)
    .every((key) => JSON.stringify(first[key]) === JSON.stringify(second[key]));
}

/** What a running source gives just now, under the names that `renamed` would give it. */
function liveDevicesOf({ bus, sources }: ProcessHost, running: SourceConfig, renamed: SourceConfig): TriedDevice[] {
  const { devices, metrics } = bus.state();
  return bus.devices().filter(({ id }) => sources.sourceOf(id) === running.id && devices[id]).map((device) => {
    const { name, kind, reason } = devices[device.id];
    const values = Object.keys(device.quantities).flatMap((quantity) => {
      const { value = null, unit, stale } = metrics[`${device.id}.${quantity}`] ?? {};
      return value === null || stale || !bus.isMeasured(device.id, quantity) ? [] : [[quantity, { value, unit }]];
    });
    const own = device.id === running.id &&
      { id: renamed.id, name: renamed.name ?? renamed.id, kind: ("kind" in renamed && renamed.kind) || kind };
    return { id: device.id, name, kind, reason, values: Object.fromEntries(values), ...own };
  });
}

/** A network that hands over a copy of what a running source receives, and sends nothing. */
function listeningIn({ sources }: ProcessHost, running: SourceConfig): Network {
  return () => ({ onData }) =>
    Promise.resolve({
      write() {},
      close: sources.watch((source, direction, content) => {
        if (source === running && direction === "in" && content instanceof Uint8Array) onData(content);
      }),
    });
}

async function readAside(
  { clock, sources }: ProcessHost,
  guest: Guest,
  { config, replaces, limit, network }: { config: SourceConfig; replaces?: string; limit: number; network?: Network },
  hungUp: AbortSignal,
): Promise<TrialAnswer> {
  const done = new AbortController();
  const signal = AbortSignal.any([done.signal, guest.signal, hungUp]);
  const sink = new TrialSink(clock, Boolean(descriptorOf(config)!.findsDevices));
  // It follows a cable that has moved. Other things that are remembered make a source write, as an MK3's standby does.
  const cable = replaces && sources.identitiesOf(replaces).cables?.[replaces];
  const counting = tapped(
    network ?? guest.network,
    (direction, { length }) => direction === "in" && sink.heard(length),
  );
  const running = guest.run(config, sink, cable ? { cables: { [config.id]: cable } } : {}, signal, counting);
  running.catch(() => done.abort());
  for (const end = clock.monotonic() + limit; !signal.aborted && !sink.isDecided && clock.monotonic() < end;) {
    await sleep(clock, 50, signal);
  }
  const answer = sink.answer(limit, descriptorOf(config)!.whySilent?.(config, formatDuration(limit)));
  done.abort();
  await running;
  return answer;
}
