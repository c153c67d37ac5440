import type { OutputDescriptor } from "../descriptor.ts";
import { type HttpOutputConfig, httpOutputSchema } from "./config.ts";
import { tagsIn } from "./tags.ts";

const namesIn = (template = "") => tagsIn(template).map(({ name }) => name);

export const httpOutput: OutputDescriptor<HttpOutputConfig> = {
  type: "http",
  title: "Web upload",
  schema: httpOutputSchema,
  load: async () => (await import("./output.ts")).runHttpOutput,
  namesUsed: ({ url, body }) => ({ url: namesIn(url), body: namesIn(body) }),
};
