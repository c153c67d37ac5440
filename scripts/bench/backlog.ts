import { Spool } from "../../lib/link/spool/spool.ts";
import { systemClock } from "../../lib/util/clock.ts";
import { startSkerry, tempFolder } from "../skerry_process.ts";
import { TcpProxy } from "../tcp_proxy.ts";
import { cabinSeconds } from "./cabin_data.ts";
import { memoryOf, pause, type Result, timed } from "./measure.ts";

const METRICS = 17;
const SECONDS = 7 * 86_400;

/** A week's outage at 17 values a second, drained by a real source into a real display. */
export async function* backlog(): AsyncGenerator<Result> {
  await using parts = new AsyncDisposableStack();
  const [sourceFolder, displayFolder] = [parts.use(tempFolder()).path, parts.use(tempFolder()).path];
  const spool = await Spool.open(`${sourceFolder}/data/spool`, 500e6, systemClock, "an earlier boot");
  const data = cabinSeconds(Math.floor(Date.now() / 1000) - SECONDS - 60, METRICS);
  for (let second = 0; second < SECONDS; second += 300) {
    await spool.append(Array.from({ length: 300 }, () => data.next().value).flat(), true);
  }
  await spool.close();
  const { values, bytes } = spool.backlog;
  yield { what: "A week's backlog: the spool on disk", value: bytes / values, unit: "B/value" };

  const display = parts.use(
    await startSkerry("serve", { cwd: displayFolder, env: { SKERRY_ROLE: "display", SKERRY_SECRET: "bench" } }),
  );
  const proxy = parts.use(new TcpProxy(Number(new URL(display.url).port)));
  const env = { SKERRY_ROLE: "source", SKERRY_SECRET: "bench", SKERRY_UPSTREAM: proxy.ingestUrl };
  const source = parts.use(await startSkerry("serve", { cwd: sourceFolder, env }));
  const took = await timed(1, async () => {
    while ((await (await fetch(`${source.url}api/v1/health`)).json()).link.backlog) await pause(200);
  });
  const { series } = await (await fetch(`${display.url}api/v1/history?metrics=wind.power&from=0`)).json();
  if (series["wind.power"].value.length !== SECONDS) throw new Error("The backlog did not arrive whole.");
  yield { what: "A week's backlog: on the wire", value: proxy.bytes / values, unit: "B/value" };
  yield { what: "A week's backlog: time to drain", value: took / 1000, unit: "s" };
  for (const [name, { process }] of Object.entries({ source, display })) {
    yield { what: `A week's backlog: the ${name}'s peak memory`, value: memoryOf(process.pid, "VmHWM"), unit: "MiB" };
  }
}
