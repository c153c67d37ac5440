// Reads a capture of each type of source, with the decoders that read the live device.
import type { Value } from "../model/reading.ts";
import { InputError } from "../util/errors.ts";
import { linesOf } from "../util/lines.ts";
import { decodeW1Slave } from "./ds18b20/decode.ts";
import { readMarine } from "./marine/capture.ts";
import type { DecoderOptions } from "./marine/decoders.ts";
import { Mk2Decoder } from "./mk2/decoder.ts";
import { Framer } from "./mk2/frames.ts";
import type { TopicRule } from "./mqtt/config.ts";
import { decodeMessage, deviceId } from "./mqtt/decoder.ts";
import { VeDirectDecoder } from "./vedirect/decoder.ts";
import { readRegister } from "./vedirect/hex.ts";
import { KNOWN_REGISTERS } from "./vedirect/registers.ts";
import { Gx, type GxService } from "./venus_mqtt/gx.ts";
import { quantitiesOf } from "./venus_mqtt/quantities.ts";
import { parseHexData } from "./victron_ble/advertisement.ts";
import { BleDecoder } from "./victron_ble/decoder.ts";

/** A reading, what is wrong with a part of the file, or a remark on the whole. */
export type Finding = { device: string; values: Record<string, Value> } | { problem: string } | { note: string };

export interface CaptureOptions extends DecoderOptions {
  variation?: number;
  id?: string;
  key?: string;
  topics?: TopicRule[];
}

type Bytes = AsyncIterable<Uint8Array>;
type Reader = (bytes: Bytes, options: CaptureOptions) => AsyncGenerator<Finding>;

const MAX_LINE_LENGTH = 2 ** 22;

async function* meaningfulLines(bytes: Bytes): AsyncGenerator<[string, number]> {
  for await (const line of linesOf(bytes, MAX_LINE_LENGTH)) if (line[0] && !line[0].startsWith("#")) yield line;
}

async function* readVeDirect(bytes: Bytes, { id = "vedirect" }: CaptureOptions): AsyncGenerator<Finding> {
  const decoder = new VeDirectDecoder();
  let blocks = 0;
  for await (const chunk of bytes) {
    for (const message of decoder.push(chunk)) {
      if (message.type === "register") {
        const [name, register] = Object.entries(KNOWN_REGISTERS).find(([, { address }]) =>
          address === message.address
        ) ?? [];
        if (register && message.value) yield { device: id, values: { [name!]: readRegister(message.value, register) } };
      } else if (message.type === "reading") yield (blocks++, { device: id, values: message.decoded.values });
      // A capture usually begins in the middle of a block.
      else if (blocks++) {
        yield { problem: `Block ${blocks} is damaged. If all are, the file's line ends were converted.` };
      }
    }
  }
}

async function* readMk2(bytes: Bytes, { id = "mk2" }: CaptureOptions): AsyncGenerator<Finding> {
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

async function* readBle(bytes: Bytes, { id = "victron_ble", key }: CaptureOptions): AsyncGenerator<Finding> {
  if (!key) throw new InputError("victron-ble needs the device's key. Give --key and its 32 hex digits.");
  const decoder = new BleDecoder(Uint8Array.fromHex(key));
  for await (const [line, number] of meaningfulLines(bytes)) {
    const data = parseHexData(line.replace(/\s#.*/, ""));
    const outcome = (data && decoder.decode(data)) ??
      {
        problem: data
          ? "This is not a whole Instant Readout advertisement."
          : "This is not an even number of hex digits.",
      };
    yield "problem" in outcome
      ? { problem: `Line ${number}: ${outcome.problem}` }
      : { device: id, values: outcome.decoded.values };
  }
}

/** Takes the lines of a recording, and those that `mosquitto_sub -v` prints. */
async function* messagesOf(
  bytes: Bytes,
): AsyncGenerator<{ topic: string; payload: Uint8Array; t?: number } | { problem: string }> {
  const encoder = new TextEncoder();
  for await (const [line, number] of meaningfulLines(bytes)) {
    let message;
    try {
      const [, topic, payload = ""] =
        /^(.*?\/.*?)(?: (?=[{["])| (?=\S*$)|$)(.*)$/s.exec(line.startsWith("{") ? "" : line) ?? [];
      message = topic ? { topic, payload: payload === "(null)" ? "" : payload } : JSON.parse(line);
    } catch {
      // Reported below.
    }
    const { topic, payload, t } = message ?? {};
    if (typeof topic !== "string" || payload === undefined) {
      yield { problem: `Line ${number} is neither {"topic": …, "payload": …} nor a topic and a payload.` };
    } else if (topic.includes("\ufffd")) {
      yield { problem: `Line ${number} is not UTF-8. Save the file as UTF-8.` };
    } else {
      const text = typeof payload === "string" ? payload : JSON.stringify(payload ?? "");
      yield { topic, payload: encoder.encode(text), t };
    }
  }
}

/** Gives a reading for each device that has changed, at the end of each second of the recording. */
async function* readVenus(bytes: Bytes, { id = "gx" }: CaptureOptions): AsyncGenerator<Finding> {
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

async function* readMqtt(
  bytes: Bytes,
  { id = "mqtt", topics = [{ topic: "#" }] }: CaptureOptions,
): AsyncGenerator<Finding> {
  const remarks = new Set<string>();
  for await (const message of messagesOf(bytes)) {
    if ("problem" in message) {
      yield message;
      continue;
    }
    for (const { label, values, problem, remark } of decodeMessage(topics, message.topic, message.payload)) {
      if (problem) yield { problem: `${message.topic.slice(0, 200)}: ${problem}.` };
      if (remark && remarks.size < 100 && !remarks.has(remark)) yield (remarks.add(remark), { note: remark });
      if (Object.keys(values).length) yield { device: deviceId(id, label), values };
    }
  }
}

async function* readDs18b20(bytes: Bytes, { id = "ds18b20" }: CaptureOptions): AsyncGenerator<Finding> {
  let first = "";
  for await (const [line, number] of meaningfulLines(bytes)) {
    const outcome = /t=/.test(line) && decodeW1Slave(`${first}\n${line}`);
    if (outcome) {
      yield "problem" in outcome ? { problem: `Line ${number}: ${outcome.problem}` } : { device: id, values: outcome };
    }
    first = line;
  }
}

export const CAPTURE_READERS = {
  "vedirect": readVeDirect,
  "mk2": readMk2,
  "victron-ble": readBle,
  "venus-mqtt": readVenus,
  "mqtt": readMqtt,
  "ds18b20": readDs18b20,
  "nmea0183": (bytes, options) => readMarine("nmea0183", bytes, options),
  "nmea2000": (bytes, options) => readMarine("nmea2000", bytes, options),
  "seatalk": (bytes, options) => readMarine("seatalk", bytes, options),
} satisfies Record<string, Reader>;
