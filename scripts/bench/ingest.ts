import type { Reading } from "../../lib/model/reading.ts";
import { runSkerry, skerryCommand, startSkerry, tempFolder } from "../skerry_process.ts";
import { cabinSeconds } from "./cabin_data.ts";
import { download, type Result, timed } from "./measure.ts";
import { installSignalK, SIGNAL_K, startSignalK } from "./signalk_server.ts";

const METRICS = 50;
const BATCH_SECONDS = 200;
const BATCHES = 400;
const VALUES = METRICS * BATCH_SECONDS * BATCHES;

/** Values a second stored durably: posted by one client that waits for each 204, and imported from CSV. */
export async function* ingest(): AsyncGenerator<Result> {
  const data = cabinSeconds(Date.UTC(2026, 0, 1) / 1000, METRICS);
  const bodies = Array.from(
    { length: BATCHES },
    () => JSON.stringify(Array.from({ length: BATCH_SECONDS }, () => data.next().value).flat()),
  );
  const against = installSignalK()
    ? { name: `${SIGNAL_K}, relayed`, value: await relayedBySignalK(bodies) }
    : undefined;
  const target = { limit: 10, atLeast: true, ofRatio: true };
  using folder = tempFolder();
  const cwd = folder.path;
  await using server = await startSkerry("serve", { cwd, env: { SKERRY_SECRET: "bench" } });
  const posting = await timed(1, async () => {
    for (const body of bodies) {
      await download(`${server.url}api/v1/readings`, {
        method: "POST",
        body,
        headers: { authorization: "Bearer bench" },
      });
    }
  });
  yield { what: "Stored through POST readings", value: VALUES / posting * 1000, unit: "values/s", against, target };

  await Deno.writeFile(`${cwd}/all.csv`, skerryCommand(["export"], { cwd }).outputSync().stdout);
  const importing = await timed(1, async () => {
    const { code, stderr } = await runSkerry(["import", "all.csv"], { cwd, env: { SKERRY_DATA: "imported" } });
    if (code) throw new Error(stderr);
  });
  yield { what: "Stored through import", value: VALUES / importing * 1000, unit: "values/s", against, target };
}

/** Values a second from one WebSocket client to another, with a delta for each of the same readings. Signal K stores none. */
async function relayedBySignalK(bodies: string[]): Promise<number> {
  await using server = await startSignalK();
  const open = (query: string) =>
    new Promise<WebSocket>((resolve, reject) => {
      const socket = new WebSocket(`${server.url.replace("http", "ws")}signalk/v1/stream?${query}`);
      [socket.onopen, socket.onerror] = [() => resolve(socket), reject];
    });
  const [sender, receiver] = [await open("subscribe=none"), await open("subscribe=self&sendCachedValues=false")];
  let [marker, caughtUp] = ["", () => {}];
  receiver.onmessage = ({ data }) => data.includes(marker) && caughtUp();
  const deltaOf = (values: [string, unknown][]) =>
    JSON.stringify({ updates: [{ $source: "bench", values: values.map(([path, value]) => ({ path, value })) }] });
  const batches = bodies.slice(0, 21).map((body) =>
    JSON.parse(body).map(({ device, values }: Reading) =>
      deltaOf(Object.entries(values).map(([name, value]) => [`electrical.${device}.${name}`, value]))
    )
  );
  // Each batch waits for its last value, as Skerry's sender waits for its 204.
  const ms = await timed(batches.length, (run) =>
    new Promise<void>((resolve) => {
      [marker, caughtUp] = [`end of ${run}`, resolve];
      for (const delta of [...batches[run], deltaOf([["electrical.marker", marker]])]) sender.send(delta);
    }));
  for (const socket of [sender, receiver]) socket.close();
  return METRICS * BATCH_SECONDS / ms * 1000;
}
