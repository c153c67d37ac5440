import { type Command, CommandError, optionInWords } from "../model/command.ts";
import { withoutSecrets } from "../model/privacy/texts.ts";
import { ANCHOR } from "../model/vessel.ts";
import type { SitePartHost } from "../parts/host.ts";
import type { Feature, PartDescriptor } from "../parts/part.ts";
import { InputError, messageOf } from "../util/errors.ts";
import { type BoatConfig, boatSchema } from "./config.ts";

type AnchorCommand = Extract<Command, { type: "anchor" }>;

/** The anchor's options that the log may have. Any other is its place, or may be that under a wrong name. */
const PLACELESS = ["radius", "warning", "delay", "rode", "depth", "heading"];

export const boatPart:
  & Feature<{ boat: BoatConfig | false }>
  & PartDescriptor<{ boat?: BoatConfig }, SitePartHost, BoatConfig> = {
    sections: { boat: boatSchema },
    ofSite: true,
    pieceOf: ({ boat }) => boat,
    open: async (boat, { bus, dataFolder, clock, log }) =>
      new (await import("./boat_watch.ts")).BoatWatch(boat, bus, dataFolder, clock, log),
    commands: {
      types: ["anchor"],
      refusal: () => new CommandError(404, "This site has no anchor watch."),
      describe: ({ action, options }: AnchorCommand) =>
        [
          `${action} ${ANCHOR}`,
          ...Object.entries(options).map(([key, value]) =>
            PLACELESS.includes(key) ? optionInWords(key, value) : `${withoutSecrets(key)} …`
          ),
        ].join(", "),
      explain({ options }: AnchorCommand, error) {
        // The refusal of a mistyped position would quote it.
        const mayQuote = error instanceof InputError && Object.keys(options).some((key) => !PLACELESS.includes(key));
        return mayQuote ? messageOf(error).replace(/-?\d[\d.,]*/g, "…") : messageOf(error);
      },
    },
  };
