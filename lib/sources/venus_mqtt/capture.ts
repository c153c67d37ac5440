import { messagesOf } from "../broker_capture.ts";
import type { Finding } from "../capture_reader.ts";
import { Gx, type GxService } from "./gx.ts";
import { quantitiesOf } from "./quantities.ts";

/** Gives a reading for each device that has changed, at the end of each second of the recording. */
export async function* readVenus(
  bytes: AsyncIterable<Uint8Array>,
  { id = "gx" }: { id?: string },
): AsyncGenerator<Finding> {
  const gx = new Gx();
  const changed = new Set<GxService>();
  function* readings(): Generator<Finding> {
    for (const { type, instance, paths } of changed) {
      const { values } = quantitiesOf(type, paths);
      if (Object.keys(values).length) yield { device: `${id}_${type}_${instance}`, values };
    }
    changed.clear();
  }
  let [second, portal]: [number?, string?] = [];
  for await (const message of messagesOf(bytes)) {
    if ("problem" in message) {
      yield message;
      continue;
    }
    const [, from, topic] = /^N\/([^/]+)\/(.+)$/.exec(message.topic) ?? [];
    if (!from) continue;
    if (from !== (portal ??= from)) {
      yield { problem: "Messages of a second GX are left out." };
      continue;
    }
    const now: number | undefined = typeof message.t === "number" ? Math.floor(message.t) : second;
    if (topic === "heartbeat" || now !== second) yield* readings();
    second = now;
    const service = gx.take(topic, message.payload, 0);
    if (service) changed.add(service);
  }
  yield* readings();
}
