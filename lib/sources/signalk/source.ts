import { explainConnectFailure } from "../../transport/tcp.ts";
import { every, onEveryBeat, sleep } from "../../util/clock.ts";
import { SECOND } from "../../util/duration.ts";
import { asHeaderValue } from "../../util/header.ts";
import { parseObject } from "../../util/json.ts";
import type { SignalKConfig } from "../marine/config.ts";
import { MarineFeed, PATIENCE } from "../marine/feed.ts";
import { eachSource, type RunSources, type SourceContext } from "../source.ts";
import { readDelta } from "./decoder.ts";
import { FIX_QUALITY, GROUPS, POSITION, VESSEL } from "./paths.ts";

const MAX_BYTES_PER_SECOND = 2 ** 21;
/** A server begins with the last value of every path, however old. For this long, times are checked. */
const OPENING = 3 * SECOND;
const OLD = 10 * SECOND;

const SUBSCRIPTION = JSON.stringify({
  context: "vessels.self",
  subscribe: [
    FIX_QUALITY,
    POSITION,
    ...Object.values(VESSEL).map(([path]) => path),
    ...Object.values(GROUPS).map(({ under }) => `${under}.*`),
  ].map((path) => ({ path, policy: "instant" })),
});

export const runSignalK: RunSources<SignalKConfig> = eachSource(async (config, context) => {
  const { clock, signal } = context;
  const feed = new MarineFeed(config, config.connect, context);
  const publishing = onEveryBeat(clock, SECOND, signal, () => Promise.resolve(feed.publish()));
  for (; !signal.aborted; await sleep(clock, 2 * SECOND, signal)) {
    const reason = await follow(config, feed, context);
    if (!signal.aborted) feed.down(reason);
  }
  await publishing;
});

/** Resolves to why the connection ended. */
async function follow(config: SignalKConfig, feed: MarineFeed, { clock, signal, tap }: SourceContext): Promise<string> {
  const { connect, token, timeout = PATIENCE } = config;
  const { promise: ended, resolve: end } = Promise.withResolvers<string>();
  const headers = token ? { authorization: `Bearer ${asHeaderValue(token)}` } : {};
  const socket = new WebSocket(`${connect}?subscribe=none`, { headers } as never);
  let hello: { self?: string; time: number; at: number } | undefined;
  let [heard, bytes] = [clock.monotonic(), 0];

  socket.onerror = (event) => end(explain((event as ErrorEvent).message ?? ""));
  socket.onclose = () => end("The connection was closed");
  socket.onmessage = ({ data }) => {
    if ((bytes += data.length ?? data.size) > MAX_BYTES_PER_SECOND) {
      return end("More arrives than the limit of 2 MiB/s");
    }
    tap?.("in", () => String(data));
    const [json, now] = [typeof data === "string" ? parseObject(data) : undefined, clock.monotonic()];
    if (!json) return feed.take({ problem: "This is not JSON" });
    if (!hello) {
      const self = typeof json.self === "string" ? json.self : undefined;
      hello = {
        self,
        time: (typeof json.timestamp === "string" && Date.parse(json.timestamp)) || clock.now(),
        at: now,
      };
      tap?.("out", () => SUBSCRIPTION);
      socket.send(SUBSCRIPTION);
    }
    for (const update of readDelta(json, hello.self)) {
      // That a fix was lost holds however long ago it was said.
      if (now - hello.at < OPENING && update.time < hello.time - OLD && update.hasFix !== false) continue;
      heard = now;
      feed.take(update);
    }
  };
  const stop = () => end("");
  signal.addEventListener("abort", stop);
  const stopWatching = every(clock, SECOND, () => {
    bytes = 0;
    if (clock.monotonic() - heard < timeout) return;
    end(hello ? `The server has no new values. If it has a login, set "token".` : "The server does not answer");
  });
  try {
    return await ended;
  } finally {
    stopWatching();
    signal.removeEventListener("abort", stop);
    socket.onmessage = null;
    socket.close();
  }
}

function explain(message: string): string {
  const status = /status code: (\d+)/.exec(message)?.[1];
  if (status === "401" || status === "403") return `The server wants a login. Make a token there, and set "token".`;
  if (status) return `It answers with HTTP ${status}. Is it a Signal K server?`;
  if (/certificate/i.test(message)) return "Its TLS certificate is not valid";
  return explainConnectFailure(/refused/i.test(message) ? "ECONNREFUSED" : message);
}
