// Imported values lie in the same blocks as measured ones. A metric has a layer for each import, which tells them apart.
import { Refusal } from "../../util/errors.ts";
import { ByteReader, ByteWriter } from "../codec/bytes.ts";
import { readIntegers, writeIntegers } from "../codec/integers.ts";
import { quick } from "../codec/residuals.ts";
import type { Origin } from "../energy/seam.ts";
import { type Stretch, stretchAt } from "../stretches.ts";
import { LAYERS } from "./keys.ts";
import type { Records } from "./records.ts";

const VERSION = 1;

export interface Layer extends Origin {
  /** Every value in these is the import's, or a later one's. */
  claims: Stretch[];
  /** In these, each of its values holds until the next. If absent, the usual rules for gaps decide. */
  holds?: Stretch[];
  /** It can no longer be taken back, so its values are spared like measured ones. */
  settled?: boolean;
}

/** The oldest first. */
export function readLayers(records: Records, metric: number): Layer[] {
  const bytes = records.get(LAYERS + metric);
  if (!bytes) return [];
  const input = new ByteReader(bytes);
  if (input.byte() > VERSION) throw new Refusal("History has imports from a later Skerry. Upgrade Skerry.");
  const layers: Layer[] = [];
  while (!input.done) {
    const { held, ...rest } = JSON.parse(input.text());
    layers.push({ ...rest, claims: readStretches(input), holds: held ? readStretches(input) : undefined });
  }
  return layers;
}

export function writeLayers(records: Records, metric: number, layers: Layer[]): void {
  if (!layers.length) return records.delete(LAYERS + metric);
  const out = new ByteWriter();
  out.byte(VERSION);
  for (const { claims, holds, ...rest } of layers) {
    out.text(JSON.stringify({ ...rest, held: holds && true }));
    for (const edges of holds ? [claims.flat(), holds.flat()] : [claims.flat()]) {
      out.unsigned(edges.length);
      writeIntegers(out, edges, quick);
    }
  }
  records.put(LAYERS + metric, out.finish());
}

function readStretches(input: ByteReader): Stretch[] {
  const edges = readIntegers(input, input.unsigned(), quick);
  return Array.from({ length: edges.length / 2 }, (_, i) => [edges[2 * i], edges[2 * i + 1]]);
}

/** The layer of the value at `second`. Undefined if Skerry measured it. */
export function layerAt(layers: Layer[], second: number): Layer | undefined {
  for (let i = layers.length - 1; i >= 0; i--) if (stretchAt(layers[i].claims, second)) return layers[i];
}

export function isImported(layers: Layer[], second: number): boolean {
  const layer = layerAt(layers, second);
  return layer !== undefined && !layer.settled;
}
