import type { Finding } from "../capture_reader.ts";
import { Mk2Decoder } from "./decoder.ts";
import { Framer } from "./frames.ts";

export async function* readMk2(
  bytes: AsyncIterable<Uint8Array>,
  { id = "mk2" }: { id?: string },
): AsyncGenerator<Finding> {
  const [framer, decoder] = [new Framer(), new Mk2Decoder()];
  const found = (rounds: ReturnType<Mk2Decoder["endRound"]>[]) =>
    rounds.flatMap((round) => round ? [{ device: id, values: round.values }] : []);
  let everReady = false;
  for await (const chunk of bytes) {
    yield* found(framer.push(chunk).map((frame) => (everReady ||= decoder.ready, decoder.take(frame))));
  }
  yield* found([...framer.flush().map((frame) => decoder.take(frame)), decoder.endRound()]);
  if (!everReady) {
    yield { problem: "It lacks the start-up, in which the unit describes its variables in order from 0." };
  }
}
