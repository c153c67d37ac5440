import type { Config } from "../config/schema.ts";
import { RunningSources } from "../sources/running_sources.ts";
import { descriptorOf } from "../sources/source_types.ts";
import { rawPath, statePath } from "../store/data_folder.ts";
import type { Outside } from "./process_host.ts";
import type { Sites } from "./sites.ts";

export function runsOnDisplay(source: Config["sources"][0]): boolean {
  return Boolean(descriptorOf(source)?.runsOnDisplay);
}

/** The sources that a display reads itself, for the site that `site.id` names. */
export class DisplaySources implements AsyncDisposable {
  #running?: RunningSources;

  constructor(private sites: Sites, private dataFolder: string, private outside: Outside) {}

  async configure({ sources, site }: Config): Promise<void> {
    const wanted = sources.filter(runsOnDisplay);
    if (wanted.length) {
      this.#running ??= new RunningSources({
        ...this.outside,
        sink: this.sites.sinkOf(await this.sites.claim(site.id)),
        identitiesFile: statePath(this.dataFolder, "identities"),
        rawFolder: rawPath(this.dataFolder),
      });
    }
    await this.#running?.configure(wanted);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#running?.stop();
  }
}
