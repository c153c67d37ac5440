// Finds out how a stick wants to be addressed, before the units behind it are looked for.
import { TransportError } from "../../transport/byte_stream.ts";
import { type Endpoint, formatEndpoint, type NetworkEndpoint, NO_SERIAL_LINE } from "../../transport/endpoint.ts";
import { sleep } from "../../util/clock.ts";
import type { ScanContext, ScanResult } from "../scanner.ts";
import { replyLength, splitRtuFrames, splitTcpFrames, toTcpFrame, withCrc } from "./framing.ts";
import type { ModbusProfile } from "./profile.ts";
import { type ProfileName, PROFILES } from "./profiles/mod.ts";
import { isOfGx } from "./scan.ts";
import type { ModbusScanFlags } from "./scan_flags.ts";
import { STICK_PAUSE, STICK_TIMEOUT, type StickEndpoint } from "./solarman.ts";
import { modbusReplyIn, REPLY, REQUEST, splitStickFrames, wrapRequest } from "./solarman_frames.ts";

/** A stick sits on one inverter, whose id is 1 unless it is one of a parallel set. */
const LIKELY_UNITS = [1, 2, 3];
/** What a stick is likely to sit on. Those without `identify` are not safe to ask for. */
const INVERTERS = (Object.entries(PROFILES) as [ProfileName, ModbusProfile][])
  .filter(([name, { kind, identify }]) => kind === "inverter" && identify && !isOfGx(name)).map(([name]) => name);
const DISCOVERY = { port: 48899, request: "WIFIKIT-214028-READ", timeout: 1000 };
/** However quick a stick's first reply was, it gets this long for the others. */
const LEAST_TIMEOUT = 3000;
/** Whatever says more than this in answer to one request is no stick. */
const MAX_HEARD = 16_384;

type Search = (endpoint: Endpoint, flags: ModbusScanFlags, among?: ProfileName[]) => Promise<ScanResult>;

interface Greeting {
  serial: number;
  /** Milliseconds until the inverter answered, if it did. */
  took?: number;
}

/** `search` looks for units at an endpoint. Throws a TransportError if nothing listens there. */
export function scanStick(
  endpoint: StickEndpoint,
  flags: ModbusScanFlags,
  context: ScanContext,
  search: Search,
): Promise<ScanResult> {
  return new StickScan(endpoint, flags, context, search).run();
}

class StickScan {
  #timeout: number;
  /** A read of holding registers 0 and 1, which harms no device. */
  #request: Uint8Array;

  constructor(
    private endpoint: StickEndpoint,
    private flags: ModbusScanFlags,
    private context: ScanContext,
    private search: Search,
  ) {
    this.#timeout = flags.timeout ?? STICK_TIMEOUT;
    this.#request = withCrc(Uint8Array.of(flags.units?.find(Boolean) ?? 1, 3, 0, 0, 0, 2));
  }

  async run(): Promise<ScanResult> {
    const { endpoint, context: { note, progress } } = this;
    progress("Asking the stick for its serial number");
    const greeting = await this.#findSerial();
    if (greeting) {
      const { serial, took } = greeting;
      if (serial !== (endpoint.serial ?? serial)) {
        note(`The stick's serial number is ${serial}, not ${endpoint.serial}.`);
      }
      const found = { ...endpoint, serial };
      const timeout = took === undefined ? STICK_TIMEOUT : Math.min(STICK_TIMEOUT, Math.max(LEAST_TIMEOUT, 5 * took));
      const inverter = took === undefined ? undefined : await this.#searchInverter(found, timeout);
      return inverter ?? await this.#searchUnits(found, timeout) ?? {
        found: [],
        summary: `The stick answers at ${formatEndpoint(found)}, but nothing behind it does. ` +
          "Check that the inverter is on, and give its Modbus id with --units.",
      };
    }
    progress("Trying plain Modbus");
    const plain = await this.#findPlainModbus();
    if (!plain) {
      return {
        found: [],
        summary:
          "It takes a connection, but answers neither as a Solarman stick nor in plain Modbus. Check any serial " +
          "number, and that no other program is connected to it. Some sticks give no local access: then use a cable.",
      };
    }
    const advice = `This stick speaks plain Modbus, so its address is ${formatEndpoint(plain)}.`;
    const result = await this.#searchUnits(plain, STICK_TIMEOUT);
    if (!result) return { found: [], summary: `${advice} No unit answered there.` };
    note(advice);
    // At such an address the defaults are those of a quick gateway.
    const slowly = { interval: "5s", timeout: "10s" };
    return {
      ...result,
      found: result.found.map((one) => ({ ...one, source: one.source && { ...one.source, ...slowly } })),
    };
  }

  /** Every request is slow, so the inverters are asked for before all other makes. */
  async #searchInverter(endpoint: Endpoint, usualTimeout: number): Promise<ScanResult | undefined> {
    const { units, profile, timeout = usualTimeout } = this.flags;
    if (units || profile) return undefined;
    const result = await this.search(endpoint, { ...this.flags, units: [1], timeout }, INVERTERS);
    return result.found.some(({ source }) => source?.profile) ? result : undefined;
  }

  async #searchUnits(endpoint: Endpoint, usualTimeout: number): Promise<ScanResult | undefined> {
    const { units, timeout = usualTimeout } = this.flags;
    for (const tried of units ? [units] : LIKELY_UNITS.map((unit) => [unit])) {
      const result = await this.search(endpoint, { ...this.flags, units: tried, timeout });
      if (result.found.length) return result;
    }
  }

  /** Most sticks answer a wrong number under their own. Those that keep silent tell it by UDP. */
  async #findSerial(): Promise<Greeting | undefined> {
    const given = this.endpoint.serial ?? 0;
    const first = await this.#greet(given);
    if (first?.serial === given) return first;
    const told = first?.serial ?? await this.#askByUdp();
    return told === undefined || told === given ? undefined : await this.#greet(told) ?? first;
  }

  async #greet(serial: number): Promise<Greeting | undefined> {
    const { heard, took } = await this.#exchange(
      this.endpoint,
      wrapRequest(serial, 1, this.#request),
      this.#timeout,
      (heard) => splitStickFrames(heard).frames.some(({ kind, sequence }) => kind === REPLY && sequence === 1),
    );
    // A heartbeat has the number too. An echo of the request proves nothing.
    const last = splitStickFrames(heard).frames.findLast(({ kind }) => kind !== REQUEST);
    return last && { serial: last.serial, ...last.sequence === 1 && modbusReplyIn(last) && { took } };
  }

  /** The answer is `address,MAC,serial`. */
  async #askByUdp(): Promise<number | undefined> {
    const serialIn = (heard: Uint8Array) => /^[^,]*,[^,]*,(\d{1,10})\s*$/.exec(new TextDecoder().decode(heard))?.[1];
    const serial = await this.#exchange(
      { kind: "network", scheme: "udp-to", host: this.endpoint.host, port: DISCOVERY.port },
      new TextEncoder().encode(DISCOVERY.request),
      Math.min(this.#timeout, DISCOVERY.timeout),
      (heard) => Boolean(serialIn(heard)),
    ).then(({ heard }) => serialIn(heard), (error) => {
      if (!(error instanceof TransportError)) throw error;
    });
    return serial && Number(serial) < 2 ** 32 ? Number(serial) : undefined;
  }

  async #findPlainModbus(): Promise<NetworkEndpoint | undefined> {
    const ways = [["tcp", toTcpFrame(1, this.#request), splitTcpFrames], [
      "rtu+tcp",
      this.#request,
      splitRtuFrames,
    ]] as const;
    for (const [scheme, request, split] of ways) {
      const endpoint: NetworkEndpoint = { kind: "network", scheme, host: this.endpoint.host, port: this.endpoint.port };
      const isAnswer = (heard: Uint8Array) =>
        split(heard).replies.some(({ frame }) => replyLength(frame) === frame.length);
      if (isAnswer((await this.#exchange(endpoint, request, this.#timeout, isAnswer)).heard)) return endpoint;
    }
  }

  /** Sends one request on a connection of its own, and listens until `isEnough`, a hang-up or the timeout. */
  async #exchange(
    endpoint: Endpoint,
    request: Uint8Array,
    timeout: number,
    isEnough: (heard: Uint8Array) => boolean,
  ): Promise<{ heard: Uint8Array; took: number }> {
    const { network, clock, signal } = this.context;
    const over = new AbortController();
    let heard = new Uint8Array();
    const onData = (bytes: Uint8Array) => {
      heard = Uint8Array.from([...heard, ...bytes]);
      if (heard.length > MAX_HEARD || isEnough(heard)) over.abort();
    };
    const stream = await network(endpoint, NO_SERIAL_LINE)({ onData, onClose: () => over.abort() }, signal);
    const sent = clock.monotonic();
    stream.write(request);
    await sleep(clock, timeout, AbortSignal.any([over.signal, signal]));
    const took = clock.monotonic() - sent;
    stream.close();
    await sleep(clock, STICK_PAUSE, signal);
    if (signal.aborted) throw new TransportError("Stopped");
    return { heard, took };
  }
}
