import type { PartHost } from "../parts/host.ts";
import type { PartDescriptor } from "../parts/part.ts";
import type { BackupConfig } from "./config.ts";

type Config = { site: { timezone: string }; backup?: BackupConfig };

export const backupPart: PartDescriptor<Config, PartHost, { backup: BackupConfig; timezone: string }> = {
  pieceOf: ({ backup, site: { timezone } }) => backup && { backup, timezone },
  async open({ backup, timezone }, { role, dataFolder, configFile, dotEnvFile, clock, log }) {
    const sources = { dataFolder, configFile, dotEnvFile, keepsNoHistory: role === "source" };
    const schedule = new (await import("./schedule.ts")).BackupSchedule(sources, backup, timezone, clock, log);
    return { notices: () => schedule.notices(), stop: () => schedule[Symbol.dispose]() };
  },
};
