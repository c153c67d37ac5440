import { matchesPattern } from "../../model/units.ts";
import { TransportError } from "../../transport/byte_stream.ts";
import { type LineSender, sendUdp, serveTcp } from "../../transport/line_server.ts";
import { every, sleep } from "../../util/clock.ts";
import { SECOND } from "../../util/duration.ts";
import type { NmeaOutputConfig } from "./config.ts";
import type { RunOutput } from "../output.ts";
import { convert } from "./convert.ts";

/** How long a sentence that was passed on stands in for the converted ones. */
const COVERED_FOR = 5 * SECOND;
/** With `positions: false` only these go, since an unknown sentence may hold a position. */
const PLACELESS = /^.{3}(DB[KST]|DPT|HD[GMT]|M[DT]A|MTW|MW[DV]|ROT|RPM|RSA|VDR|VHW|VLW|VTG|VW[RT]|XDR|ZDA),/;

/** A filter names a type such as GSV, an address such as GPGSV, or a pattern such as `P*`. */
export function passes({ sentences, except = [], positions = true }: NmeaOutputConfig, sentence: string): boolean {
  const address = /^.(\w*)/.exec(sentence)![1];
  const names = (pattern: string) => matchesPattern(pattern, address) || pattern === address.slice(2);
  return (positions || PLACELESS.test(sentence)) && (sentences?.some(names) ?? true) && !except.some(names);
}

export const runNmeaOutput: RunOutput<NmeaOutputConfig> = async (config, { site, clock, signal, report }) => {
  const { host, port } = (config.listen ?? config.send_to)!;
  let faulted = -Infinity;
  const fault = (reason: string) => (faulted = clock.monotonic(), report({ reason }));
  let sender: LineSender;
  try {
    sender = await (config.listen ? serveTcp : sendUdp)(host, port, fault);
  } catch (error) {
    if (error instanceof TransportError) return report({ reason: error.message });
    throw error;
  }
  using parts = new DisposableStack();
  parts.defer(() => sender.close());
  const send = (sentence: string) => {
    if (!passes(config, sentence)) return false;
    sender.send(`${sentence}\r\n`);
    if (clock.monotonic() - faulted > COVERED_FOR) report({ sent: true });
    return true;
  };

  /** When each metric last went out in a sentence that was passed on. */
  const covered = new Map<string, number>();
  const stopRelaying = site.sentences?.listen(({ sentence, metrics }) => {
    // No plotter reads wrapped SeaTalk, so what it says is converted all the same.
    if (!send(sentence) || /^\$(STALK|PSMDST)/.test(sentence)) return;
    for (const metric of metrics) covered.set(metric, clock.monotonic());
  });
  if (stopRelaying) parts.defer(stopRelaying);

  let sent = site.bus.state().metrics;
  parts.defer(every(clock, SECOND / 4, () => {
    const state = site.bus.state();
    for (const { metric, sentence } of convert(state)) {
      // A value that holds is not sent again, or a plotter would take a dead GPS for a live one.
      const isNew = state.metrics[metric].time !== sent[metric]?.time;
      if (isNew && clock.monotonic() - (covered.get(metric) ?? -Infinity) > COVERED_FOR) send(sentence);
    }
    sent = state.metrics;
  }));
  while (!signal.aborted) await sleep(clock, 3600 * SECOND, signal);
};
