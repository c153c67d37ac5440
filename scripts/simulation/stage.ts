import { Dice } from "./dice.ts";
import { Timeline } from "./timeline.ts";

export interface Line {
  at: number;
  text: string;
}

export interface Failure extends Line {
  rule: string;
}

/** What all parts of one simulation share: time, chance, and the story so far. */
export class Stage {
  readonly time = new Timeline();
  readonly dice: Dice;
  readonly story: Line[] = [];
  /** How often each kind of thing has happened, which shows that the rules had something to judge. */
  readonly counts: Record<string, number> = {};
  failure?: Failure;

  constructor(seed: number) {
    this.dice = new Dice(seed);
  }

  tell(text: string): void {
    if (!this.failure) this.story.push({ at: this.time.now, text });
  }

  addToLine(text: string): void {
    if (!this.failure) this.story.at(-1)!.text += ` ${text}`;
  }

  count(what: string): void {
    this.counts[what] = (this.counts[what] ?? 0) + 1;
  }

  fail(rule: string, text: string): void {
    this.failure ??= { rule, text, at: this.time.now };
    this.time.end();
  }
}

/** Something that breaks now and then, and knows for how long it has been well. */
export class Fallible<Trouble extends string = string> {
  trouble?: Trouble;
  onChange = () => {};
  #wellSince = -Infinity;
  #cancel?: () => void;

  constructor(readonly name: string, private stage: Stage) {}

  /** Negative while it is not. */
  get wellFor(): number {
    return this.trouble ? -1 : this.stage.time.now - this.#wellSince;
  }

  suffer(trouble: Trouble, ms: number): void {
    const { stage } = this;
    stage.tell(`The ${this.name} is ${trouble}.`);
    this.trouble = trouble;
    this.#cancel?.();
    this.#cancel = stage.time.after(ms, () => {
      stage.tell(`The ${this.name} is well again.`);
      [this.trouble, this.#wellSince] = [undefined, stage.time.now];
      this.onChange();
    });
    this.onChange();
  }
}
