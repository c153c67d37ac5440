import type { PartHost } from "../parts/host.ts";
import type { Feature, PartDescriptor } from "../parts/part.ts";
import { type BackupConfig, backupSchema } from "./config.ts";

type Config = { site: { timezone: string }; backup?: BackupConfig };

export const backupPart:
  & Feature<{ backup: BackupConfig }>
  & PartDescriptor<Config, PartHost, { backup: BackupConfig; timezone: string }> = {
    sections: { backup: backupSchema },
    pieceOf: ({ backup, site: { timezone } }) => backup && { backup, timezone },
    async open({ backup, timezone }, { role, dataFolder, configFile, dotEnvFile, clock, log }) {
      const sources = { dataFolder, configFile, dotEnvFile, keepsNoHistory: role === "source" };
      const schedule = new (await import("./schedule.ts")).BackupSchedule(sources, backup, timezone, clock, log);
      return { notices: () => schedule.notices(), stop: () => schedule[Symbol.dispose]() };
    },
  };
