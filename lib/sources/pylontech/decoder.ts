import { excusingFull, statusValues } from "../bms/conditions.ts";
import type { Decoder, Outcome } from "../bms/protocol.ts";
import { Round } from "../bms/round.ts";
import { ALARMS, BATTERY, isRequest, LIMITS, type Message, messageOf, VALUES } from "./frames.ts";
import { recordsIn, VERSIONS } from "./records.ts";
import { LIMITS_LENGTH, type Part, readAlarms, readLimits } from "./status.ts";

const RESULTS: Record<number, string> = {
  1: "wrong version",
  2: "wrong checksum",
  3: "wrong length",
  4: "unknown command",
  5: "wrong format",
  6: "bad data",
  0x90: "wrong address",
};

const hex = (byte: number) => `0x${byte.toString(16).toUpperCase()}`;

type ModulePart = Part & { address: number; mismatch?: string };

/** A reply does not name its command. It is known by its shape, and by the request before it where that was heard. */
export class PylontechDecoder implements Decoder {
  #request?: Message;
  /** Those of other makes, whose limits and alarms are laid out otherwise. */
  #relatives = new Set<number>();
  #round = new Round<ModulePart>((parts) =>
    [...Map.groupBy(parts.values(), ({ address }) => address)].map(([address, parts]) => judge(address, parts))
  );

  take(frame: Uint8Array): Outcome[] {
    const message = messageOf(frame);
    if (isRequest(frame)) return (this.#request = message, []);
    const { version, address, device, code, info } = message;
    const asked = this.#request?.address === address ? this.#request.code : undefined;
    this.#request = undefined;
    if (device !== BATTERY || !VERSIONS.includes(version)) {
      const problem =
        `It speaks a relative of the Pylontech protocol (version ${hex(version)}, device ${hex(device)}), ` +
        "whose scales Skerry does not know";
      return [{ problem }];
    }
    if (code) {
      return asked && asked !== VALUES ? [] : [{ problem: `It answers with an error: ${RESULTS[code] ?? hex(code)}` }];
    }
    const records = recordsIn(info, version);
    if (Array.isArray(records)) {
      return records.flatMap(({ dialect, values, mismatch }, i) => {
        if (dialect.make !== "Pylontech") this.#relatives.add(address + i);
        return this.#add(VALUES, { address: address + i, values, mismatch });
      });
    }
    const isPylontech = version === 0x20 && !this.#relatives.has(address);
    if (isPylontech && info.length === LIMITS_LENGTH && (asked ?? LIMITS) === LIMITS) {
      return this.#add(LIMITS, { address, ...readLimits(info) });
    }
    const alarms = isPylontech && asked === ALARMS && readAlarms(info);
    if (alarms) return this.#add(ALARMS, { address, ...alarms });
    if ((asked ?? VALUES) !== VALUES || (!asked && records === undefined)) return [];
    const layout = records === undefined ? "" : ` (version ${hex(version)}, with ${records} further fields)`;
    return [{ problem: `Its values are not laid out as Pylontech's, Pace's or Seplos's are${layout}` }];
  }

  flush(): Outcome[] {
    return this.#round.end();
  }

  #add(command: number, part: ModulePart): Outcome[] {
    return this.#round.add(`${part.address} ${command}`, part);
  }
}

function judge(address: number, parts: ModulePart[]): Outcome {
  const problem = parts.find(({ mismatch }) => mismatch)?.mismatch;
  if (problem) return { address, problem };
  const allowed = (key: "mayCharge" | "mayDischarge") =>
    parts.some((part) => part[key] !== undefined) ? parts.every((part) => part[key] !== false) : undefined;
  const values = Object.assign({}, ...parts.map(({ values }) => values));
  const conditions = parts.find(({ conditions }) => conditions)?.conditions;
  const status = statusValues({
    conditions: conditions && excusingFull(conditions, values.soc),
    mayCharge: allowed("mayCharge"),
    mayDischarge: allowed("mayDischarge"),
  });
  return { address, values: { ...values, ...status } };
}
