import { DemoBoat } from "../../lib/sim/demo_boat.ts";
import { DemoSite } from "../../lib/sim/demo_site.ts";
import { systemClock } from "../../lib/util/clock.ts";
import { type Server, startSkerry, tempFolder } from "../skerry_process.ts";
import { TcpProxy } from "../tcp_proxy.ts";
import { download, median, memoryOf, pause, type Result } from "./measure.ts";

const MINUTES = Number(Deno.env.get("SOAK_MINUTES") ?? 30);
const VIEWERS = 50;
const ROUND = 10_000;
const OWNER = { authorization: "Bearer soak" };
const VISITS = [
  "",
  "controls",
  "anchor",
  "devices",
  "history",
  "overlay",
  "metrics",
  "signalk/v1/api/",
  "api/v1/recent",
]
  .concat(
    "api/v1/energy?from=-7d",
    "api/v1/anchor/track",
    "api/v1/history?metrics=house.power,wind.power&from=-7d&points=500",
  );

/**
 * The demo's cabin and boat as one site that sends to a display, while viewers come and go, the generator is started
 * and stopped, the config is reloaded, and every connection is cut and stalled in turn.
 */
export async function* soak(): AsyncGenerator<Result> {
  await using parts = new AsyncDisposableStack();
  const [cabin, boat] = [parts.use(new DemoSite(systemClock, "UTC")), parts.use(new DemoBoat(systemClock, "UTC"))];
  const [cwd, env] = [parts.use(tempFolder()).path, { SKERRY_SECRET: "secret", SKERRY_PASSWORD: "soak" }];
  const display = parts.use(
    await startSkerry("serve", { cwd: parts.use(tempFolder()).path, env: { ...env, SKERRY_ROLE: "display" } }),
  );
  const proxies: TcpProxy[] = [];
  const through = (port: string) => proxies[proxies.push(parts.use(new TcpProxy(Number(port)))) - 1];
  const [ashore, afloat] = [cabin, boat].map((demo) =>
    JSON.parse(demo.config().replace(/(?<=tcp:\/\/127\.0\.0\.1:)\d+/g, (port) => `${through(port).port}`))
  );
  const config = {
    ...ashore,
    boat: afloat.boat,
    sources: [...ashore.sources, ...afloat.sources],
    totals: { battery: "house" },
  };
  Deno.writeTextFileSync(`${cwd}/skerry.yaml`, JSON.stringify(config));
  Deno.mkdirSync(`${cwd}/data`);
  cabin.prepare(`${cwd}/data`);
  const upstream = through(new URL(display.url).port).ingestUrl;
  const site = parts.use(await startSkerry("serve", { cwd, env: { ...env, SKERRY_UPSTREAM: upstream } }));

  const viewers: Disposable[] = [];
  parts.defer(() => viewers.forEach((viewer) => viewer[Symbol.dispose]()));
  const samples: number[][] = [];
  const post = (route: string) =>
    fetch(`${site.url}api/v1/${route}`, { method: "POST", headers: OWNER }).then((answer) => answer.text());
  for (let round = 0, end = Date.now() + MINUTES * 60_000; Date.now() < end; round++) {
    for (const viewer of viewers.splice(0, 10)) viewer[Symbol.dispose]();
    while (viewers.length < VIEWERS) {
      viewers.push(await viewerOf(viewers.length % 5 ? site : display, viewers.length % 4));
    }
    const troubled = proxies[round % proxies.length];
    troubled.set(round % 2 ? "cut" : "stalled");
    for (const server of [site, display]) {
      for (const path of VISITS) await download(server.url + path, { headers: OWNER }).catch(() => {});
    }
    await post(
      [
        "controls/auto_start/arm",
        "controls/auto_start/start",
        "anchor/drop",
        "controls/auto_start/stop",
        "anchor/raise",
      ][round % 5],
    );
    if (round % 7 === 6) {
      config.sources[round % config.sources.length].name = `Device ${round}`;
      Deno.writeTextFileSync(`${cwd}/skerry.yaml`, JSON.stringify(config));
    }
    await pause(ROUND * 0.7);
    troubled.set("open");
    await pause(ROUND * 0.3);
    samples.push([site, display].flatMap((server) => [memoryOf(server.process.pid), server.openFiles().length]));
  }
  if (/Unexpected|failed:/.test(site.log + display.log)) {
    throw new Error(`The soak has logged a fault:\n${site.log}${display.log}`);
  }

  // The first third fills the ten-minute ring and the buffers for viewers.
  const sixth = Math.ceil(samples.length / 6);
  for (const [i, what] of ["site, memory", "site, open files", "display, memory", "display, open files"].entries()) {
    const [early, late] = [2, 5].map((part) =>
      median(samples.slice(part * sixth, (part + 1) * sixth).map((sample) => sample[i]))
    );
    const against = { name: "the third sixth", value: early };
    yield {
      what: `Last sixth of ${MINUTES} min: ${what}`,
      value: late,
      unit: i % 2 ? "" : "MiB",
      against,
      target: { limit: 1.1, ofRatio: true },
    };
  }
}

/** Sort 0 is a Signal K client, 1 a viewer that never reads, and the rest are ordinary ones. */
async function viewerOf({ url }: Server, sort: number): Promise<Disposable> {
  if (sort === 0) {
    const socket = new WebSocket(`${url.replace("http", "ws")}signalk/v1/stream`);
    return { [Symbol.dispose]: () => socket.close() };
  }
  const socket = await Deno.connect({ hostname: "127.0.0.1", port: Number(new URL(url).port) });
  await socket.write(new TextEncoder().encode("GET /api/v1/events HTTP/1.1\r\nhost: localhost\r\n\r\n"));
  if (sort > 1) socket.readable.pipeTo(new WritableStream()).catch(() => {});
  return socket;
}
