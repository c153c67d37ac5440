/** Every choice in a simulation comes from here, so that a seed replays it. */
export class Dice {
  #state: number;

  constructor(seed: number) {
    this.#state = seed >>> 0;
  }

  /** From 0 up to 1: a counter, scrambled as MurmurHash3 finishes a hash. */
  fraction(): number {
    let bits = this.#state = (this.#state + 0x9e3779b9) >>> 0;
    bits = Math.imul(bits ^ bits >>> 16, 0x85ebca6b);
    bits = Math.imul(bits ^ bits >>> 13, 0xc2b2ae35);
    return ((bits ^ bits >>> 16) >>> 0) / 2 ** 32;
  }

  chance(share: number): boolean {
    return this.fraction() < share;
  }

  between(min: number, max: number): number {
    return min + Math.floor(this.fraction() * (max - min + 1));
  }

  /** A length of time that is as likely to be seconds as minutes. */
  span(shortest: number, longest: number): number {
    return Math.round(shortest * (longest / shortest) ** this.fraction());
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.between(0, choices.length - 1)];
  }
}
