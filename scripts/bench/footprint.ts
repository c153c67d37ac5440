import { DemoSite } from "../../lib/sim/demo_site.ts";
import { systemClock } from "../../lib/util/clock.ts";
import { Server, startSkerry, tempFolder } from "../skerry_process.ts";
import { download, memoryOf, pause, type Result } from "./measure.ts";
import { installSignalK, SIGNAL_K, startSignalK } from "./signalk_server.ts";

type Config = { sources: { id: string; type: string }[] };

const SECONDS = 60;
const BARE =
  `Deno.serve({ hostname: "127.0.0.1", port: 0, onListen: ({ port }) => console.log("http://127.0.0.1:" + port + "/") }, () => new Response("ok"));`;

export async function* footprint(): AsyncGenerator<Result> {
  // The generator's relay is writable, which would load the command gate too.
  const modbusOnly = ({ sources }: Config) => ({
    sources: sources.filter(({ id, type }) => type === "modbus" && id !== "genset"),
  });
  const [modbus, all] = await Promise.all([memoryWith(modbusOnly), memoryWith((config) => config)]);
  yield { what: "Memory, polling Modbus and serving a page", ...modbus, target: { limit: 2, ofRatio: true } };
  yield { what: "Memory, with all of the demo's sources, alarms, controls and forecast", ...all };
  if (!installSignalK()) return;
  await using peer = await startSignalK();
  await pause(SECONDS * 1000 / 2);
  yield {
    ...modbus,
    what: "Memory, polling Modbus and serving a page",
    against: { name: `${SIGNAL_K}, idle`, value: memoryOf(peer.pid) },
  };
}

/** Resident memory with a part of the demo's config and an open page, beside a bare server. */
async function memoryWith(part: (config: Config) => Config): Promise<Omit<Result, "what">> {
  using folder = tempFolder();
  using cabin = new DemoSite(systemClock, "UTC");
  Deno.writeTextFileSync(`${folder.path}/skerry.yaml`, JSON.stringify(part(JSON.parse(cabin.config()))));
  Deno.writeTextFileSync(`${folder.path}/bare.js`, BARE);
  const args = ["run", "-A", "--no-config", `${folder.path}/bare.js`];
  await using bare = await Server.start(new Deno.Command(Deno.execPath(), { args, stdout: "piped", stderr: "piped" }));
  await (await startSkerry("serve", { cwd: folder.path })).stop(); // Fills Deno's code cache, as any earlier start has.
  await using server = await startSkerry("serve", { cwd: folder.path });
  const viewer = download(`${server.url}api/v1/events`);
  for (let second = 0; second < SECONDS; second += 10) {
    for (const path of ["", "api/v1/recent", "api/v1/health", "api/v1/energy?from=now"]) {
      await download(server.url + path, { headers: { "accept-encoding": "gzip, br" } });
      await download(bare.url + path);
    }
    await pause(10_000);
  }
  const against = { name: "bare Deno.serve", value: memoryOf(bare.process.pid) };
  const value = memoryOf(server.process.pid);
  await server.stop();
  await viewer;
  return { value, unit: "MiB", against };
}
