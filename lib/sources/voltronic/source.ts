import { SECOND } from "../../util/duration.ts";
import { byLines } from "../bms/recording.ts";
import { notSent } from "../port.ts";
import { eachSource, type RunSources, type SourceContext } from "../source.ts";
import { runStream, type Wire } from "../stream_source.ts";
import { Claims } from "./claims.ts";
import type { VoltronicConfig } from "./config.ts";
import { VOLTRONIC_LINE } from "./frames.ts";
import { Line } from "./line.ts";
import { type Inverter, Poller } from "./poller.ts";
import { voltronicPort } from "./port.ts";
import { savedLine } from "./saved_lines.ts";
import { type Told, Transcript } from "./transcript.ts";
import { UnitFeeds } from "./unit_feeds.ts";

const DEFAULT_INTERVAL = 2 * SECOND;
const PATIENCE = 15 * SECOND;

type Take = (bytes: Uint8Array) => void;

export const runVoltronic: RunSources<VoltronicConfig> = eachSource((config, context) => {
  const { id, connect, interval = DEFAULT_INTERVAL } = config;
  const { clock } = context;
  const [feeds, claims] = [new UnitFeeds(config, interval, context), new Claims(context)];
  const down = (reason: string) => feeds.all.forEach((feed) => feed.down(reason));
  let poller: Poller | undefined;

  function reach(): Inverter {
    if (!poller?.inverter) throw notSent("The inverter is not connected");
    const onCable = feeds.nameOf(poller.inverter.serial) ?? id;
    if (onCable !== id) throw notSent(`The cable is now in ${onCable}, and only that unit can be reached`);
    return poller.inverter;
  }
  context.offer?.(voltronicPort(config, reach, clock));

  function poll({ signal, write, heard, record }: Wire): Take {
    const line = new Line({ clock, signal, write, heard, record: (bytes) => record(`${bytes.toHex()}\n`) });
    poller = new Poller(line, { config, interval, feeds, claims, clock, signal });
    signal.addEventListener("abort", () => poller = undefined);
    poller.run().catch((error) => down(`Unexpected fault (${(error as Error).name})`));
    return (bytes) => line.take(bytes);
  }

  return runStream(config, {
    name: "a Voltronic inverter's replies",
    serial: VOLTRONIC_LINE,
    patience: interval + PATIENCE,
    silenceAdvice: "Is the inverter on, and is the cable in its RS-232 or USB socket, not the one for a BMS?",
    recordsItself: true,
    begin: (wire) => connect.kind === "file" ? replay(id, feeds, wire, context) : poll(wire),
    down,
  }, context);
});

function replay(id: string, feeds: UnitFeeds, wire: Wire, { signal }: SourceContext): Take {
  const transcript = new Transcript(id);
  const publish = (all: Told[]) => {
    for (const told of all) if ("values" in told) wire.heard(), feeds.publish(told.device, told.values);
  };
  wire.signal.addEventListener("abort", () => signal.aborted || publish(transcript.end()));
  return byLines((line) => publish(transcript.push(savedLine(line)?.bytes ?? new Uint8Array())), /^([0-9a-f]{2})+0d$/i);
}
