import { toName } from "../../model/reading.ts";
import type { Observation, Outcome } from "../marine/message.ts";
import { SeaTalkDecoder } from "../seatalk/decoder.ts";
import { AisReader } from "./ais.ts";
import { parseSentence, type Sentence } from "./sentence.ts";
import { FIX_STATUS, SENTENCES } from "./sentences.ts";
import { readXdr } from "./xdr.ts";

export interface Nmea0183Options {
  require_checksums?: boolean;
  transducers?: Record<string, string>;
  /** Other ships become parts. A live source leaves them out, since there is no end to them. */
  ais?: boolean;
}

const MAX_ADDRESSES = 1000;

export class Nmea0183Decoder {
  #transducers: Map<string, string>;
  /** Those that have come with a checksum. One that then comes without was cut short. */
  #checksummed = new Set<string>();
  #ais = new AisReader();
  #seaTalk = new SeaTalkDecoder();

  constructor(private options: Nmea0183Options = {}) {
    this.#transducers = new Map(Object.entries(options.transducers ?? {}).map(([name, part]) => [toName(name), part]));
  }

  line(text: string): Outcome {
    const sentence = parseSentence(text);
    if ("problem" in sentence) return sentence;
    const { talker, type, fields, hasChecksum, tags } = sentence;
    if (hasChecksum && this.#checksummed.size < MAX_ADDRESSES) this.#checksummed.add(talker + type);
    if (!hasChecksum && (this.options.require_checksums || this.#checksummed.has(talker + type))) {
      return { problem: "It has no checksum" };
    }
    if (type === "STALK" || type === "PSMDST") return { ...this.#seaTalk.wrapped(fields), sentence: sentence.text };
    const sender = tags.s ?? talker;
    const hasFix = Object.hasOwn(FIX_STATUS, type) ? FIX_STATUS[type](fields, talker) : undefined;
    return { sender, type, observations: this.#read(sentence, sender), hasFix, sentence: sentence.text };
  }

  #read({ type, fields }: Sentence, sender: string): Observation[] | undefined {
    if (Object.hasOwn(SENTENCES, type)) return [{ values: SENTENCES[type](fields) }];
    if (Object.hasOwn(FIX_STATUS, type)) return [];
    if (type === "XDR") return readXdr(fields, this.#transducers);
    if (type !== "VDO" && (type !== "VDM" || !this.options.ais)) return undefined;
    const { mmsi, values, isEstimate } = this.#ais.take(sender, fields) ?? {};
    if (type === "VDM") return values ? [{ part: { name: `ais_${mmsi}`, kind: "other" }, values }] : [];
    // The boat's own report, for want of a GPS.
    if (!values || !("latitude" in values)) return [];
    return [{ values: isEstimate ? { ...values, latitude: null, longitude: null } : values, rank: -2 }];
  }
}
