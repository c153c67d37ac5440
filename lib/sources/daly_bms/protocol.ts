import type { BmsProtocol, Line } from "../bms/protocol.ts";
import * as a5 from "./a5.ts";
import type { DalyConfig } from "./config.ts";
import { DalyDecoder } from "./decoder.ts";
import * as daly from "./frames.ts";

/** Each resolves to whether the BMS speaks it. */
type Form = (line: Line, tries: number) => Promise<boolean>;

const askA5: Form = async (line, tries) => {
  const ask = (command: number, lastFrame?: number) =>
    line.ask(
      daly.askA5(command, line.isBluetooth),
      (frame) => frame[0] === 0xa5 && frame[2] === command && frame[4] >= (lastFrame ?? 0),
      // A second set of numbered frames would be taken for the next round.
      { tries: lastFrame ? 1 : tries },
    );
  if (!await ask(a5.TOTALS)) return false;
  tries = 2;
  const counts = await ask(a5.COUNTS).then((frame) => frame && a5.countsIn(frame));
  // Straight after the voltage, which they have to add up to.
  if (counts) await ask(a5.CELLS, Math.ceil(counts.cells / 3) || 1);
  if (counts?.sensors) await ask(a5.SENSORS, Math.ceil(counts.sensors / 7));
  for (const command of [a5.SWITCHES, a5.BALANCING, a5.ALARMS]) await ask(command);
  return true;
};

const askBlocks = (...blocks: daly.Block[]): Form => async (line, tries) => {
  for (const block of blocks) {
    const answer = await line.ask(block.request, (frame) => daly.blockAt(frame)?.first === block.first, { tries });
    if (!answer) return block !== blocks[0];
  }
  return true;
};

const FORMS = [askA5, askBlocks(daly.D2_LONG), askBlocks(daly.D2_SHORT), askBlocks(daly.X81_FIRST, daly.X81_SECOND)];

export const DALY: BmsProtocol<DalyConfig> = {
  make: "Daly",
  type: "daly-bms",
  bluetooth: { service: "fff0", notify: "fff1", write: "fff2", names: /^(DL|JHB)-/ },
  bauds: [9600],
  silenceAdvice: "An idle Daly goes to sleep until current flows. Its app can lengthen that time.",
  frames: daly.DALY_FRAMES,
  mask: daly.maskBlock,
  decoder: ({ invert_current }, from) => new DalyDecoder(invert_current, from === "file"),
  asker() {
    let spoken: Form | undefined;
    return async (line) => {
      // A new connection may be to another unit.
      if (spoken && (await spoken(line, 2) || line.rounds)) return;
      for (const form of FORMS) if (await form(line, 1)) return void (spoken = form);
      spoken = undefined;
    };
  },
};
