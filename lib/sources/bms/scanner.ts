import type { Sighting } from "../../transport/bluez.ts";
import { type Endpoint, formatEndpoint, parseStreamEndpoint } from "../../transport/endpoint.ts";
import { type Clock, sleep } from "../../util/clock.ts";
import type { Found, ScanContext, Scanner } from "../scanner.ts";
import type { BmsConfig } from "./config.ts";
import { Conversation, lineSettings } from "./conversation.ts";
import type { BmsProtocol, Outcome } from "./protocol.ts";

/** Inverters ask every one to ten seconds. Only a cable for several packs is likely to have one. */
const OVERHEAR = { bus: 12_000, other: 3000 };

export function bmsScanner<Config extends BmsConfig>(protocol: BmsProtocol<Config>): Scanner {
  return {
    bluetooth: protocol.bluetooth && { make: protocol.make, recognize: (sighting) => recognize(protocol, sighting) },
    async ask(address, _, context) {
      // A gateway has no usual port.
      if (/^tcp:/i.test(address) && !/:\d+\/?$/.test(address)) return { found: [] };
      const endpoint = parseStreamEndpoint(address);
      for (const baud of protocol.bauds.slice(0, endpoint.kind === "serial" ? undefined : 1)) {
        if (context.signal.aborted) break;
        const found = await askAt(endpoint, baud, protocol, context);
        if (found) return { found: [found] };
      }
      return { found: [] };
    },
  };
}

/** By the advertisement alone: one make's request could be another's command. */
function recognize(
  { make, type, bluetooth }: Pick<BmsProtocol, "make" | "type" | "bluetooth">,
  { address, name = "", services, manufacturerData }: Sighting,
): Found | undefined {
  const { names, companies, service, isOwnService } = bluetooth!;
  const isNamed = names.test(name) || companies?.some((company) => manufacturerData.has(company));
  if (!isNamed && !(isOwnService && services?.includes(service))) return undefined;
  return {
    title: `${isNamed ? "A" : "Perhaps a"} ${make} BMS${name && ` called ${name}`}`,
    source: { id: `battery_${address.replaceAll(":", "").slice(-4).toLowerCase()}`, type, connect: `ble://${address}` },
    ...!isNamed && { advice: "Other gadgets advertise the same service. Add it only if you know it as your battery." },
  };
}

async function askAt<Config extends BmsConfig>(
  endpoint: Endpoint,
  baud: number,
  protocol: BmsProtocol<Config>,
  { network, clock, signal, isBusy, progress }: ScanContext,
): Promise<Found | undefined> {
  progress(`Looking for a ${protocol.make} battery${endpoint.kind === "serial" ? ` at ${baud} baud` : ""}`);
  const closed = new AbortController();
  const ended = AbortSignal.any([signal, closed.signal]);
  const outcomes: Outcome[] = [];
  const conversation = new Conversation(protocol, {}, {
    clock,
    signal: ended,
    isBluetooth: false,
    isScan: true,
    write: (bytes) => stream.write(bytes),
    onOutcome: (outcome) => outcomes.push(outcome),
  });
  const stream = await network(endpoint, lineSettings(protocol, baud))(
    { onData: (bytes) => conversation.take(bytes), onClose: () => closed.abort() },
    signal,
  );
  let addresses: number[] | undefined;
  try {
    if (isBusy) await overhear(conversation, protocol.isRequest ? OVERHEAR.bus : OVERHEAR.other, clock, ended);
    else if (protocol.probe) addresses = await protocol.probe(conversation);
    else await protocol.asker([])(conversation);
    conversation.endRound();
  } finally {
    stream.close();
    await stream.released?.();
  }

  const packs = new Map(outcomes.flatMap((outcome) => "values" in outcome ? [[outcome.address, outcome.values]] : []));
  const [problem] = outcomes.flatMap((outcome) => "problem" in outcome ? outcome.problem : []);
  if (!packs.size && problem) return { title: `A ${protocol.make} BMS that cannot be read. ${problem}` };
  if (!packs.size) {
    const advice = "Something else asks it, but not for values that Skerry can read. Use a spare port.";
    return conversation.onlyListens ? { title: `A cable that carries ${protocol.make}'s protocol`, advice } : undefined;
  }
  const volts = [...packs.values()].flatMap(({ voltage }) => voltage === undefined ? [] : `${voltage} V`).join(", ");
  return {
    title: `${packs.size > 1 ? `${packs.size} packs that speak` : "A battery that speaks"} ${protocol.make}` +
      (volts && `, at ${volts}`),
    source: {
      id: "battery",
      type: protocol.type,
      connect: formatEndpoint(endpoint),
      ...endpoint.kind === "serial" && protocol.bauds.length > 1 && { baud },
      ...addresses?.length && { addresses },
      ...(isBusy || conversation.onlyListens) && { listen_only: true },
    },
  };
}

/** Ends a second after the first reply, by when the rest of its round has come. */
async function overhear(line: { replies: number }, atMost: number, clock: Clock, signal: AbortSignal): Promise<void> {
  for (let waited = 0; waited < atMost && !line.replies && !signal.aborted; waited += 250) {
    await sleep(clock, 250, signal);
  }
  if (line.replies) await sleep(clock, 1000, signal);
}
