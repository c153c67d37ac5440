import * as is from "../bms/conditions.ts";
import type { Values } from "../bms/pack_values.ts";
import { CHARGE, FLOW, LIMITS, type Message, readFrame } from "./frames.ts";

/** For this many rounds, a frame still has its say in what is blocked. Some come only every few seconds. */
const ROUNDS_KEPT = 10;
const COMPACT = /(?:^|\s)([0-9a-f]{3})#((?:[0-9a-f]{2}){0,8})(?:\s|$)/i;
const SPACED = /(?:^|\s)([0-9a-f]{3})\s+\[[0-8]\]((?:\s+[0-9a-f]{2}(?=\s|$)){0,8})/i;

export interface CanFrame {
  id: number;
  data: Uint8Array;
}

/** From a line of candump's, in either form. An id of eight digits has 29 bits, and is not a battery's. */
export function frameOfLine(line: string): CanFrame | undefined {
  const [, id, data] = COMPACT.exec(line) ?? SPACED.exec(line) ?? [];
  return id ? { id: parseInt(id, 16), data: Uint8Array.fromHex(data.replace(/\s/g, "")) } : undefined;
}

/** Gathers frames into readings. A value is only in the reading after its own frame, so each id ages by itself. */
export class BankDecoder {
  #latest = new Map<number, Message & { round: number }>();
  #round = 0;

  /** Whether this id has come in the present round. */
  has(id: number): boolean {
    return this.#latest.get(id)?.round === this.#round;
  }

  /** Whether it was a battery's. */
  take({ id, data }: CanFrame): boolean {
    const message = readFrame(id, data);
    if (message) this.#latest.set(id, { ...message, round: this.#round });
    return Boolean(message);
  }

  endRound(): { values: Values; warning?: string } | undefined {
    const round = this.#round++;
    for (const [id, message] of this.#latest) if (round - message.round >= ROUNDS_KEPT) this.#latest.delete(id);
    // In order of id, so that the same one wins each time where two give a quantity.
    const kept = [...this.#latest].sort(([a], [b]) => a - b).map(([, message]) => message);
    const fresh = kept.filter((message) => message.round === round);
    if (!fresh.length) return undefined;
    const values: Values = Object.assign({}, ...fresh.map(({ values }) => values), this.#status(kept));
    const [voltage, limit] = [this.#number(FLOW, "voltage"), this.#number(LIMITS, "charge_voltage_limit")];
    if (!voltage || !limit || (voltage > limit / 4 && voltage < limit * 4)) return { values };
    const { voltage: _, power: __, ...trusted } = values;
    return {
      values: trusted,
      warning:
        `It gives ${voltage} V beside a charge limit of ${limit} V, so it uses a scale that Skerry does not know`,
    };
  }

  #status(messages: Message[]): Values {
    const said = <Key extends keyof Message>(key: Key) =>
      messages.map((message) => message[key]).filter((value) => value !== undefined);
    const reported = said("conditions");
    const [chargeLimit, dischargeLimit] = ["charge", "discharge"].map((flow) =>
      this.#number(LIMITS, `${flow}_current_limit`)
    );
    const may = (flags: boolean[], limit?: number) =>
      flags.length || limit !== undefined ? flags.every(Boolean) && limit !== 0 : undefined;
    const status = is.statusValues({
      conditions: reported.length ? is.excusingFull(reported.flat(), this.#number(CHARGE, "soc")) : undefined,
      mayCharge: may(said("mayCharge"), chargeLimit),
      mayDischarge: may(said("mayDischarge"), dischargeLimit),
    });
    for (
      const [name, limit] of [["charge_blocked_by", chargeLimit], ["discharge_blocked_by", dischargeLimit]] as const
    ) {
      if (status[name] === "unknown" && limit === 0) status[name] = "the battery's own limit of 0 A";
    }
    const wishes = said("wantsCharge");
    return wishes.length ? { ...status, wants_charge: is.yesNo(wishes.some(Boolean)) } : status;
  }

  #number(id: number, quantity: string): number | undefined {
    return this.#latest.get(id)?.values?.[quantity] as number | undefined;
  }
}
