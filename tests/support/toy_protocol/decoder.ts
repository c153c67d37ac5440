export class ToyDecoder {
  #rest = "";

  /** The voltages in the lines that these bytes complete. */
  push(bytes: Uint8Array): number[] {
    const lines = (this.#rest + new TextDecoder().decode(bytes)).split("\n");
    this.#rest = lines.pop()!.slice(-20);
    return lines.filter((line) => /^V=\d+\.\d+$/.test(line)).map((line) => Number(line.slice(2)));
  }
}
