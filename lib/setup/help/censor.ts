import { Buffer } from "node:buffer";
import { KEPT_SECRET } from "../../model/setup.ts";
import { withoutSecrets } from "../secret_fields.ts";

/** Shorter ones, and true and false, are in everything. */
const couldBeSecret = (text: string) => text.length >= 4 && !/^(true|false)$/i.test(text);

/** Strikes secrets out of what the owner is shown. */
export class Censor {
  /** How many bytes the longest secret has. */
  readonly longest: number;
  #inText?: RegExp;
  #inBytes?: RegExp;

  constructor(private secrets: string[]) {
    const spellings = secrets.map((secret) => secret.trim().toWellFormed()).filter(couldBeSecret)
      .flatMap((secret) => [secret, encodeURIComponent(secret), JSON.stringify(secret).slice(1, -1)])
      .sort((a, b) => b.length - a.length);
    const asBytes = spellings.map((text) => Buffer.from(text).toString("latin1"));
    const anyOf = (texts: string[]) => new RegExp([...new Set(texts)].map(RegExp.escape).join("|"), "gi");
    this.longest = Math.max(0, ...asBytes.map(({ length }) => length));
    if (spellings.length) [this.#inText, this.#inBytes] = [anyOf(spellings), anyOf(asBytes)];
  }

  text(text: string): string {
    return this.#inText ? text.replace(this.#inText, KEPT_SECRET) : text;
  }

  /** For Skerry's own words, which may quote a secret cut short. */
  message(text: string): string {
    return this.text(withoutSecrets(text, this.secrets));
  }

  /** Each byte of a secret becomes a star, so that the rest stay where they are. */
  bytes(bytes: Uint8Array): Uint8Array {
    if (!this.#inBytes) return bytes;
    const struck = Buffer.from(bytes).toString("latin1").replace(this.#inBytes, ({ length }) => "*".repeat(length));
    return Buffer.from(struck, "latin1");
  }
}
