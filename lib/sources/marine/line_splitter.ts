/** The longest fast packet takes 750 characters. */
export const MAX_LINE_LENGTH = 2000;

/** Some senders end no line, and put one sentence in each datagram. */
const WHOLE_SENTENCE = /[$!][^\\]*\*[0-9a-f]{2}$/i;
const BETWEEN_LINES = /[\r\n]+|(?<=\*[0-9a-f]{2})(?=[$!])/i;

/** Cuts a live stream into lines. One that is too long is cut off just past the limit, for its decoder to refuse. */
export class LineSplitter {
  #rest = "";
  #decoder = new TextDecoder("latin1");

  push(bytes: Uint8Array): string[] {
    const lines = (this.#rest + this.#decoder.decode(bytes)).split(BETWEEN_LINES);
    this.#rest = lines.pop()!.slice(0, MAX_LINE_LENGTH + 1);
    if (this.#rest.at(-3) === "*" && WHOLE_SENTENCE.test(this.#rest)) {
      lines.push(this.#rest);
      this.#rest = "";
    }
    return lines.map((line) => line.slice(0, MAX_LINE_LENGTH + 1)).filter((line) => line.trim());
  }
}
