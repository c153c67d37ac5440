import type { CodedNotice, OutputStatus } from "../model/health.ts";
import type { PartHost } from "../parts/host.ts";
import type { Feature, PartDescriptor } from "../parts/part.ts";
import { type OutputConfig, outputsSchema } from "./config.ts";

export const outputsPart:
  & Feature<{ outputs: OutputConfig[] }>
  & PartDescriptor<{ outputs: OutputConfig[] }, PartHost, OutputConfig[]> = {
    sections: { outputs: outputsSchema },
    pieceOf: ({ outputs = [] }, _, isOpen) => outputs.length || isOpen ? outputs : undefined,
    async open(_, host) {
      const { RunningOutputs } = await import("./running_outputs.ts");
      const outputs = new RunningOutputs((id) => host.findSite(id), host.clock, host.log);
      const configure = (configs: OutputConfig[]) => outputs.configure(configs);
      return {
        start: configure,
        configure,
        stop: () => outputs[Symbol.asyncDispose](),
        health: (site) => ({ outputs: outputs.status(site) }),
        notices: () => host.role === "source" ? outputNotices(outputs.status()) : [],
      };
    },
  };

/** A source has no page, so its outputs' troubles go to its display as notices. */
export function outputNotices(outputs: OutputStatus[] = []): CodedNotice[] {
  return outputs.filter(({ reason }) => reason).map(({ id, status, reason }) => ({
    severity: "warning",
    code: "output.failing",
    subject: id,
    message: `The output "${id}" is ${status}: ${reason}`,
  }));
}
