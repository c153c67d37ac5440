/** Evidence that has to pile up before it is told, and to be outweighed before it is dropped, so that nothing flickers. */
export class Suspicion {
  isTold = false;
  #weight = 0;

  constructor(private enough: number) {}

  /** Evidence against it is negative. */
  add(weight: number): void {
    this.#weight = Math.max(0, Math.min(2 * this.enough, this.#weight + weight));
    if (this.#weight >= this.enough || !this.#weight) this.isTold = this.#weight > 0;
  }
}
