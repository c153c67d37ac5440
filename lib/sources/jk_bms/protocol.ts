import type { BmsProtocol, Line } from "../bms/protocol.ts";
import { JkDecoder } from "./decoder.ts";
import * as jk from "./frames.ts";
import { maskRecord } from "./records.ts";
import { maskTagged } from "./tagged.ts";

const isOfType = (type: number) => (frame: Uint8Array) => jk.isRecord(frame) && frame[4] === type;

/** It beeps at each request, so it is asked again only after its stream has stopped. */
async function askForStream(line: Line, isRunning: boolean): Promise<boolean> {
  if (isRunning && await line.ask(undefined, isOfType(jk.CELL_INFO), { patience: 5000 })) return true;
  await line.ask(jk.ASK_DEVICE_INFO, isOfType(jk.DEVICE_INFO));
  return Boolean(await line.ask(jk.ASK_CELL_INFO, isOfType(jk.CELL_INFO)));
}

async function pollPack(line: Line, address: number, withInfo: boolean): Promise<boolean> {
  const ask = (type: "cells" | "device") =>
    line.ask(jk.poll(address, type), (frame) => jk.isAcknowledgement(frame) && frame[0] === address);
  if (withInfo) await ask("device");
  return Boolean(await ask("cells"));
}

/**
 * To another make, a poll would be a write. So an address is polled only if a read there gets no answer at all, or the
 * answer that a JK gives.
 */
async function probe(line: Line): Promise<number[] | undefined> {
  if (await line.ask(jk.ASK_TAGGED, jk.isTagged)) return undefined;
  const found: number[] = [];
  for (let address = 1; address <= 15 && address <= (found.at(-1) ?? 0) + 2; address++) {
    const [read, before] = [jk.readFirstCell(address), line.received];
    const answer = await line.ask(read, jk.isReadAnswer);
    const isSilent = [0, read.length].includes(line.received - before);
    const millivolts = answer ? answer[3] << 8 | answer[4] : 0;
    if ((isSilent || (millivolts > 1500 && millivolts < 4500)) && await pollPack(line, address, false)) {
      found.push(address);
    }
  }
  return found;
}

export const JK: BmsProtocol = {
  make: "JK",
  type: "jk-bms",
  bluetooth: { service: "ffe0", notify: "ffe1", write: "ffe1", names: /^JK[-_]/i, companies: [0x0b65, 0x4b4a] },
  bauds: [115200],
  silenceAdvice:
    "Is the BMS awake? A PB model needs JK's own Modbus protocol on that port, and address 1 or `addresses`.",
  frames: jk.JK_FRAMES,
  mask: (frame) => jk.isRecord(frame) ? maskRecord(frame) : jk.isTagged(frame) ? maskTagged(frame) : frame,
  isRequest: jk.isPoll,
  streams: true,
  probe,
  decoder: (_, from) => new JkDecoder(from === "bluetooth"),
  asker() {
    let form: "tagged" | "polled" | "stream" | undefined;
    return async (line) => {
      if (!line.rounds) form = line.isBluetooth ? "stream" : line.addresses ? "polled" : undefined;
      if (form === "stream") return void await askForStream(line, line.rounds > 0);
      if (form !== "polled" && await line.ask(jk.ASK_TAGGED, jk.isTagged)) form = "tagged";
      if (form === "tagged") return;
      // Device info is not always answered.
      for (const address of line.addresses ?? [1]) {
        if (await pollPack(line, address, line.rounds % 300 === 0)) form = "polled";
      }
      // A bridge may carry the Bluetooth form to a cable or a socket.
      if (!form && await askForStream(line, false)) form = "stream";
    };
  },
};
