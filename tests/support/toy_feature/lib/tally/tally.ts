import type { Check } from "../alarms/book.ts";
import type { Worked } from "../derive/deriver.ts";
import { type CodedNotice, warningIf } from "../model/health.ts";
import type { Part } from "../parts/part.ts";
import type { Log } from "../util/log.ts";

export interface TallyConfig {
  limit: number;
}

export class Tally implements Part<TallyConfig> {
  count = 0;

  constructor(private config: TallyConfig, private log: Log) {}

  configure(config: TallyConfig): void {
    this.config = config;
  }

  stop(cause: string): void {
    this.log(`The tally stopped at ${this.count}, by ${cause}.`);
  }

  derive(): Worked[] {
    return [{ metric: "tally.count", value: this.count }];
  }

  checks(): Check[] {
    const raise = this.count >= this.config.limit;
    return [{ id: "tally", raise, clear: !raise, message: () => "It is full." }];
  }

  notices(): CodedNotice[] {
    return warningIf("tally.empty", !this.count && "Nothing has been counted.");
  }
}
