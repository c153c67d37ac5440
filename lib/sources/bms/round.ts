import type { Outcome } from "./protocol.ts";

/** Gathers the frames that make one reading. A part that comes a second time begins the next. */
export class Round<Part> {
  #parts = new Map<string, Part>();

  constructor(private judge: (parts: Map<string, Part>) => Outcome[]) {}

  add(name: string, part: Part): Outcome[] {
    const ended = this.#parts.has(name) ? this.end() : [];
    this.#parts.set(name, part);
    return ended;
  }

  end(): Outcome[] {
    const parts = this.#parts;
    this.#parts = new Map();
    return parts.size ? this.judge(parts) : [];
  }
}
