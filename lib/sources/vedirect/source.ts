import type { SerialSettings } from "../../transport/endpoint.ts";
import { Identities } from "../identities.ts";
import { Pool } from "../pool.ts";
import type { RunSources } from "../source.ts";
import { runStream } from "../stream_source.ts";
import type { VeDirectConfig } from "./config.ts";
import { Conversation } from "./conversation.ts";
import { veDirectPort } from "./port.ts";
import { Switchboard } from "./switchboard.ts";

export const VEDIRECT_SERIAL: SerialSettings = { baud: 19200, parity: "none", stopBits: 1 };

export const runVeDirect: RunSources<VeDirectConfig> = async (configs, context) => {
  const { pool = new Pool(), identities = new Identities(), clock, signal } = context;
  const board = pool.share("vedirect", signal, () => new Switchboard(identities));
  await Promise.all(configs.map(async (config) => {
    const leave = board.join(config, context);
    context.offer?.(veDirectPort(config, board));
    await runStream(config, {
      name: "VE.Direct",
      serial: VEDIRECT_SERIAL,
      // Long enough to lose two blocks of an Orion XS.
      patience: 13_000,
      silenceAdvice: "Is the cable in the device, and the device on?",
      begin(wire) {
        const conversation = new Conversation(config, wire, board, clock);
        board.open(config.id, conversation);
        return (bytes) => conversation.take(bytes);
      },
      down: (reason) => board.hangUp(config.id, reason),
    }, context);
    leave();
  }));
};
