// A scan from the running site. It keeps off whatever the site's own sources hold.
import type { ScanAnswer } from "../../model/setup_help.ts";
import type { ProcessHost } from "../../sites/process_host.ts";
import { endpointOf } from "../../sources/common_fields.ts";
import { scanAt } from "../../sources/scan_at.ts";
import { findNearby } from "../../sources/scan_nearby.ts";
import type { Found, ScanContext, ScanResult } from "../../sources/scanner.ts";
import { descriptorOf, type SourceConfig } from "../../sources/source_types.ts";
import { formatDuration, MINUTE } from "../../util/duration.ts";
import { Refusal } from "../../util/errors.ts";
import { asSentence } from "../../util/words.ts";
import { sourcesAt } from "./lines.ts";
import { answerFor, inUse } from "./scan_answer.ts";
import type { ScanRequest, ScanTarget } from "./scan_request.ts";

/** A serial port on which nothing answers takes a minute at each speed. */
const TIME_LIMIT = 10 * MINUTE;

export function scan(
  host: ProcessHost,
  request: ScanRequest,
  progress: (text: string) => void,
  hungUp: AbortSignal,
): Promise<ScanAnswer> {
  return host.sources.admit(async ({ network, signal: evicted }) => {
    const { clock } = host;
    const [late, notes] = [new AbortController(), new Set<string>()];
    const cancel = clock.after(TIME_LIMIT, () => late.abort());
    const signal = AbortSignal.any([hungUp, evicted, late.signal]);
    const context: ScanContext = { network, clock, signal, progress, note: (text) => void notes.add(text) };
    const looking = request.targets.length ? lookAt(host, request, context) : lookNearby(request, context);
    const { found, summary } = await looking.finally(cancel);
    const ending = late.signal.aborted ? `The scan was ended after ${formatDuration(TIME_LIMIT)}.` : summary;
    return answerFor(host, found, [...notes, ending]);
  });
}

async function lookNearby({ listen }: ScanRequest, context: ScanContext): Promise<ScanResult> {
  context.progress("Looking for cables, and listening to Bluetooth");
  return { found: await findNearby(listen, context) };
}

async function lookAt(host: ProcessHost, { targets, options }: ScanRequest, context: ScanContext): Promise<ScanResult> {
  const guesses: Found[] = [];
  const failures = new Map<string, string>();
  /** Ports that need no second try in another protocol. */
  const settled = new Set<unknown>();
  for (const target of targets) {
    const { address, endpoint } = target;
    const port = endpoint.kind === "network" && endpoint.port;
    if (context.signal.aborted || settled.has(port)) continue;
    const holders = sourcesAt(host, endpoint);
    if (holders.some((source) => !takesGuests(source))) {
      return { found: [...guesses, { title: address, advice: inUse(holders) }], summary: inUse(holders) };
    }
    if (holders.length && !address.toLowerCase().startsWith("tcp:")) continue;
    context.progress(`Looking at ${address}`);
    try {
      const result = await scanAt(address, context, options);
      if (!result.found.every(({ isGuess }) => isGuess)) return result;
      if (!guesses.length) guesses.push(...result.found);
    } catch (error) {
      // A scanner that is cut short may fail in any way.
      if (context.signal.aborted) break;
      if (!(error instanceof Refusal)) throw error;
      failures.set(address, error.message);
      if (/host name is not known/.test(error.message)) return { found: [], summary: asSentence(error.message) };
      if (UNREACHED.test(error.message)) settled.add(port);
    }
  }
  return { found: guesses, summary: guesses.length ? undefined : explain(targets, [...failures.values()]) };
}

const UNREACHED = /Connection refused|No answer to connecting|cannot be reached/;

/** Modbus TCP serves several clients. A gateway to a serial line, or a stick, may drop the first for the second. */
function takesGuests(source: SourceConfig): boolean {
  const endpoint = endpointOf(source);
  return Boolean(descriptorOf(source)?.canShareLine) && endpoint?.kind === "network" && endpoint.scheme === "tcp";
}

function explain(targets: ScanTarget[], failures: string[]): string {
  const telling = targets.length > 1 ? failures.filter((failure) => !UNREACHED.test(failure)) : failures;
  if (telling.length) return [...new Set(telling.map(asSentence))].join(" ");
  return failures.some((failure) => /refused/.test(failure))
    ? "Something is at that address, but it takes no connection there. On a GX, switch on MQTT or Modbus TCP."
    : "Nothing answers at that address. Is it switched on, and on this network?";
}
