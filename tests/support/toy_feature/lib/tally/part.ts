import * as field from "../fields/fields.ts";
import type { SitePartHost } from "../parts/host.ts";
import type { Feature, PartDescriptor } from "../parts/part.ts";
import type { Tally, TallyConfig } from "./tally.ts";

export const tallyPart:
  & Feature<{ tally: TallyConfig }>
  & PartDescriptor<{ tally?: TallyConfig }, SitePartHost, TallyConfig, Tally> = {
    sections: {
      tally: field.described(
        field.group({ limit: field.described(field.integer(1, 99), "Limit", "The count that raises the alarm.") }),
        "Tally",
        "Counts what is posted to it.",
      ),
    },
    ofSite: true,
    pieceOf: ({ tally }) => tally,
    open: async (config, { log }) => new (await import("./tally.ts")).Tally(config, log),
  };
