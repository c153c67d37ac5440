import type { DeviceInfo, DeviceKind } from "../device.ts";
import { ESTIMATED_INPUT } from "../inverter.ts";
import { type Reading, splitMetric } from "../reading.ts";
import { DeviceJudge } from "./device_judge.ts";
import { classOf } from "./names.ts";
import { jointRuling, NO_RULES, type PrivacyRules, type Ruling } from "./rules.ts";
import type { Secret } from "./texts.ts";
import { isPartOfEstimate, isTotal, mayBePartOf } from "./totals.ts";

/** Why visitors do not see a metric: for what it holds, or by the owner's `config`. */
export type Withheld = Secret | "config";

/** The metrics that go into each derived metric, and into the message of each alarm, whose id has no dot. */
export type Inputs = Record<string, string[]>;

/** What a site's config says. A source tells its display. */
export interface PrivacyTerms extends PrivacyRules {
  inputs: Inputs;
}

/** What outlasts a restart, since history and the alarm log do. */
export interface PrivacyMemory {
  found: Record<string, Secret>;
  inputs: Inputs;
  told: PrivacyRules;
}

type Verdicts = { withheld?: Withheld; isPosition: boolean };

/** Of inputs that no config has any more. The oldest go first. */
const MAX_PAST_INPUTS = 2000;
/** Visitors can ask about any name. */
const MAX_VERDICTS = 20_000;

/**
 * Decides which of one site's metrics visitors see. A metric that has once held a position or an address stays
 * private, as its history does, and so is whatever is made from a private one.
 */
export class Privacy {
  /** Rises whenever a verdict may have changed. */
  revision = 0;
  /** Set when `memory` changes, and cleared by whoever saves it. */
  unsaved = false;
  #own = NO_RULES;
  #told = NO_RULES;
  #terms: PrivacyTerms = { ...NO_RULES, inputs: {} };
  #inputs = new Map<string, string[]>();
  #found = new Map<string, Secret>();
  #devices = new Map<string, DeviceJudge>();
  #kinds = new Map<string, DeviceKind>();
  #verdicts = new Map<string, Verdicts>();

  /** The same object for as long as nothing in it changes. */
  get terms(): PrivacyTerms {
    return this.#terms;
  }

  get memory(): PrivacyMemory {
    return { found: Object.fromEntries(this.#found), inputs: Object.fromEntries(this.#inputs), told: this.#told };
  }

  /** To be called before anything else. */
  restore({ found, inputs, told }: PrivacyMemory): void {
    [this.#found, this.#inputs, this.#told] = [new Map(Object.entries(found)), new Map(Object.entries(inputs)), told];
    this.#changed();
  }

  /** Takes this machine's config. */
  configure(rules: PrivacyRules = NO_RULES, inputs: Inputs = {}): void {
    this.#own = rules;
    this.#takeTerms(inputs, this.#told);
  }

  /** Takes the config of the site's source. What either config hides is hidden. */
  tell({ hide, show, inputs }: PrivacyTerms): void {
    this.#takeTerms(inputs, { hide, show });
  }

  /** What `isStored` gives way to what the device says now. */
  describe({ id, kind, quantities }: DeviceInfo, isStored = false): void {
    const judge = this.#judgeOf(id);
    judge.units = isStored ? { ...quantities, ...judge.units } : { ...judge.units, ...quantities };
    if (!isStored || !this.#kinds.has(id)) this.#kinds.set(id, kind);
    this.#verdicts.clear();
  }

  /** Must see every reading before a visitor does. */
  observe({ device, values }: Reading): void {
    this.#judgeOf(device).take(values);
  }

  hides(metric: string): boolean {
    return this.whyHidden(metric) !== undefined;
  }

  /** Also takes an alarm's id, for its message. */
  whyHidden(metric: string): Withheld | undefined {
    return this.#verdictsOn(metric).withheld;
  }

  /** Whether it tells where the site is, whatever the config lets visitors see. */
  isPosition(metric: string): boolean {
    return this.#verdictsOn(metric).isPosition;
  }

  /** The metrics of a device that have been seen or described. */
  metricsOf(device: string): string[] {
    const judge = this.#devices.get(device);
    return [...new Set([...judge?.quantities() ?? [], ...Object.keys(judge?.units ?? {})])]
      .map((quantity) => `${device}.${quantity}`);
  }

  #verdictsOn(metric: string): Verdicts {
    if (this.#verdicts.size >= MAX_VERDICTS) this.#verdicts.clear();
    return this.#verdicts.getOrInsertComputed(metric, () => {
      const secrets = this.#madeFrom(metric, (id) => this.#rulingOn(id) === "show").map((id) => this.#secretOf(id));
      const isRuledOut = this.#madeFrom(metric, (id) => (this.#rulingOn(id) ?? "hide") !== "hide")
        .some((id) => this.#rulingOn(id) === "hide");
      return {
        withheld: secrets.includes("position")
          ? "position"
          : secrets.find(Boolean) ?? (isRuledOut ? "config" : undefined),
        isPosition: this.#madeFrom(metric, () => false).some((id) => this.#secretOf(id) === "position"),
      };
    });
  }

  /** A metric and all that goes into it, short of those that are `cleared`. Inputs of different times may form a cycle. */
  #madeFrom(start: string, cleared: (metric: string) => boolean): string[] {
    const reached = new Set([start]);
    const metrics: string[] = [];
    for (const id of reached) {
      if (id.includes(".")) {
        if (cleared(id)) continue;
        metrics.push(id);
      }
      for (const input of this.#inputs.get(id) ?? this.#partsOf(id)) reached.add(input);
    }
    return metrics;
  }

  #rulingOn(metric: string): Ruling {
    return jointRuling([this.#own, this.#told], metric);
  }

  #secretOf(metric: string): Secret | undefined {
    const named = classOf(splitMetric(metric)[1]);
    return named === "position" || named === "address" ? named : this.#found.get(metric);
  }

  #partsOf(metric: string): string[] {
    const [own, quantity] = splitMetric(metric);
    if (quantity === ESTIMATED_INPUT) return this.metricsOf(own).filter((id) => isPartOfEstimate(splitMetric(id)[1]));
    if (!isTotal(metric)) return [];
    return [...this.#kinds].flatMap(([device, kind]) =>
      device === own ? [] : this.metricsOf(device).filter((id) => mayBePartOf(metric, kind, splitMetric(id)[1]))
    );
  }

  #judgeOf(device: string): DeviceJudge {
    return this.#devices.get(device) ?? this.#devices.getOrInsert(
      device,
      new DeviceJudge((quantity, secret) => {
        const metric = `${device}.${quantity}`;
        if (this.#secretOf(metric) === "position" || this.#secretOf(metric) === secret) return;
        this.#found.set(metric, secret);
        this.#changed();
        this.unsaved = true;
      }),
    );
  }

  /** Inputs add up, since history holds what was made by every earlier formula. */
  #takeTerms(inputs: Inputs, told: PrivacyRules): void {
    const before = JSON.stringify(this.memory);
    this.#told = told;
    for (const [id, metrics] of Object.entries(inputs)) {
      this.#inputs.set(id, [...new Set([...this.#inputs.get(id) ?? [], ...metrics])]);
    }
    let room = MAX_PAST_INPUTS;
    for (const [id, metrics] of [...this.#inputs].reverse()) {
      const current = Object.hasOwn(inputs, id) ? inputs[id] : [];
      if (!Object.keys(inputs).length || (room -= metrics.length - current.length) >= 0) continue;
      if (current.length) this.#inputs.set(id, current);
      else this.#inputs.delete(id);
    }
    const terms = { ...this.#own, inputs: this.memory.inputs };
    const isLearnt = before !== JSON.stringify(this.memory);
    if (!isLearnt && JSON.stringify(terms) === JSON.stringify(this.#terms)) return;
    this.#terms = terms;
    this.#changed();
    this.unsaved ||= isLearnt;
  }

  #changed(): void {
    this.revision++;
    this.#verdicts.clear();
  }
}
