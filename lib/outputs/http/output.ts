import { converterFor } from "../../model/units.ts";
import { request, statusProblem } from "../../transport/http.ts";
import { onEveryBeat, sleep } from "../../util/clock.ts";
import { tidy } from "../../util/decimal.ts";
import { MINUTE, SECOND } from "../../util/duration.ts";
import { messageOf } from "../../util/errors.ts";
import type { HttpOutputConfig } from "./config.ts";
import { isChosen, type OutputSite, type RunOutput } from "../output.ts";
import { escapeFor, forUrl, render, type Snapshot } from "./render.ts";
import { tagsIn, TIME_NAMES } from "./tags.ts";

const MAX_WAITING = 1000;
const MAX_WAITING_CHARS = 4e6;
/** Sources have had their first turn by then. */
const FIRST_WAIT = 2 * SECOND;
/** These will not go away by trying the same request again. */
const HOPELESS = [400, 409, 413, 415, 422];

interface Upload {
  url: string;
  body?: string;
}

function snapshotOf(config: HttpOutputConfig, site: OutputSite): Snapshot {
  const { time, metrics } = site.bus.state();
  const values = Object.entries(metrics).flatMap(([metric, { value, unit: stored, stale }]) => {
    if (stale || value === null || !isChosen(config, metric, site.bus.privacy)) return [];
    if (typeof value === "string" || !config.units) return { metric, value, unit: stored };
    const { unit, convert } = converterFor(metric, stored, config.units);
    return { metric, value: unit === stored ? value : tidy(convert(value), 7), unit };
  });
  return { time, site, values };
}

export const runHttpOutput: RunOutput<HttpOutputConfig> = async (config, { site, clock, signal, report }) => {
  const { interval = MINUTE, method = "POST", token } = config;
  const named = Object.entries(config.headers ?? {}).find(([name]) => name.toLowerCase() === "content-type")?.[1];
  const contentType = named ?? config.content_type ?? "application/json";
  const headers = { ...method !== "GET" && { "content-type": contentType }, ...config.headers };
  const tags = tagsIn(`${config.url}${config.body ?? ""}`).map(({ name }) => name);
  const isDefault = method !== "GET" && config.body === undefined;
  // One that does not say when it is from would pass for the present if it came late.
  const room = isDefault || tags.some((name) => TIME_NAMES.includes(name)) ? MAX_WAITING : 1;
  const queue: Upload[] = [];
  let wake = new AbortController();

  function gather(): Promise<void> {
    const snapshot = snapshotOf(config, site);
    const wanted = isDefault || tags.includes("values")
      ? []
      : tags.filter((name) => name.includes(".") && name !== ".");
    if (!snapshot.values.some(({ metric }) => !wanted.length || wanted.includes(metric))) {
      if (room === 1) queue.length = 0;
      if (!queue.length) report({ reason: "None of its metrics is live, so there is nothing to send", waiting: 0 });
      return Promise.resolve();
    }
    const { time, values } = snapshot;
    const byMetric = (key: "value" | "unit") => Object.fromEntries(values.map((one) => [one.metric, one[key]]));
    const body = isDefault
      ? JSON.stringify({ version: 1, site: site.id, time, values: byMetric("value"), units: byMetric("unit") })
      : config.body && render(config.body, snapshot, escapeFor(contentType));
    queue.push({ url: render(config.url, snapshot, forUrl), body });
    const limit = Math.max(1, Math.min(room, Math.floor(MAX_WAITING_CHARS / (body?.length || 1))));
    const dropped = queue.splice(0, queue.length - limit).length;
    report({ waiting: queue.length, dropped });
    wake.abort();
    return Promise.resolve();
  }

  async function deliver(): Promise<void> {
    for (let pause = SECOND; !signal.aborted;) {
      if (!queue.length) {
        await sleep(clock, interval, (wake = new AbortController()).signal);
        continue;
      }
      const [upload, started] = [queue[0], clock.monotonic()];
      const { status = 0, retryAfter = 0, failure } = await request(upload.url, {
        method,
        body: upload.body,
        headers,
        token,
        signal,
      })
        .then(
          (answer) => ({ ...answer, failure: undefined }),
          (error) => ({ status: 0, retryAfter: 0, failure: messageOf(error) }),
        );
      const [sent, hopeless] = [status >= 200 && status < 300, HOPELESS.includes(status)];
      if ((sent || hopeless) && queue[0] === upload) queue.shift();
      const slow = clock.monotonic() - started > interval ? "It takes longer to answer than the interval" : undefined;
      report({
        sent,
        reason: sent ? slow : failure ?? statusProblem(status),
        waiting: queue.length,
        dropped: Number(hopeless),
      });
      if (sent || hopeless) pause = SECOND;
      else {await sleep(
          clock,
          Math.min(60 * MINUTE, Math.max(retryAfter, pause = Math.min(2 * pause, 5 * MINUTE))),
          signal,
        );}
    }
  }

  const stopWaiting = () => wake.abort();
  signal.addEventListener("abort", stopWaiting);
  await sleep(clock, FIRST_WAIT, signal);
  await Promise.all([onEveryBeat(clock, interval, signal, gather), deliver()]);
  signal.removeEventListener("abort", stopWaiting);
};
