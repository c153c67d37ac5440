import { bluetoothAddress, readAdapter } from "../../transport/bluetooth_names.ts";
import { brokerFields, type BrokerKeys, checkBroker, topicFilter } from "../../transport/broker_fields.ts";
import * as field from "../../fields/fields.ts";
import type { DeviceKind } from "../../model/device.ts";
import { InputError, quoted } from "../../util/errors.ts";
import { type CommonConfig, kindField, recordField, sourceFields } from "../common_fields.ts";

export interface BleConfig extends CommonConfig<"victron-ble">, Partial<BrokerKeys> {
  kind?: DeviceKind;
  /** As `AA:BB:CC:DD:EE:FF`. */
  address: string;
  /** 32 hex digits. */
  key: string;
  adapter?: string;
  /** With `connect`: where a gateway relays advertisements. */
  topic?: string;
  record?: number;
}

/** Its complaints never repeat the key. */
export const keyField: field.Field<string> = field.scalar("the key of 32 hex digits from VictronConnect", (text) => {
  const digits = text.replace(/^0x|[\s:-]/gi, "").toLowerCase();
  const wrong = digits.search(/[^0-9a-f]/);
  if (wrong >= 0) throw new InputError(`Character ${wrong + 1} is not a hex digit. A key is 32 of 0-9 and a-f.`);
  if (digits.length !== 32) {
    throw new InputError(`This has ${digits.length} hex digits, and a key has 32. Copy it again.`);
  }
  return digits;
}, { pattern: /^(0x)?[\s:-]*([0-9a-f][\s:-]*){32}$/i, digits: true });

/** @deprecated Use `bluetoothAddress` from lib/transport/bluetooth_names.ts. */
export function normalAddress(text: string): string | undefined {
  return bluetoothAddress(text);
}

const address = field.scalar("an address such as AA:BB:CC:DD:EE:FF", (text) => {
  const normal = bluetoothAddress(text);
  if (!normal) throw new InputError(`${quoted(text)} is not a Bluetooth address. Write it as AA:BB:CC:DD:EE:FF.`);
  return normal;
}, { pattern: /^[:_-]*([0-9a-f][\s:_-]*){12}$/i, digits: true });

export const adapterField: field.Field<string> = field.scalar("an adapter such as hci0", readAdapter, {
  pattern: /^hci\d{1,3}$/i,
});

export const bleSchema: field.Field<BleConfig> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...sourceFields("victron-ble"),
      kind: kindField,
      address: field.described(
        address,
        "Address",
        "The device's Bluetooth address, from Product info in VictronConnect.",
      ),
      key: field.described(
        field.secret(keyField),
        "Key",
        "The Instant Readout key, from Product info in VictronConnect. A new Bluetooth PIN changes it.",
      ),
      adapter: field.optional(adapterField, "Adapter", "Such as hci1. By default it is the first that is on."),
      ...brokerFields,
      connect: field.optional(
        brokerFields.connect,
        "Relay",
        "A broker that a gateway passes advertisements to, in place of this machine's radio.",
      ),
      topic: field.optional(
        topicFilter,
        "Topic",
        "Where the gateway publishes. By default it is OpenMQTTGateway's topic for this address.",
      ),
      record: recordField,
    }),
    (config, complain) => {
      checkBroker(config, complain);
      const relayed = Object.hasOwn(config, "connect");
      if (relayed && config.adapter) {
        complain(["adapter"], `With "connect", no adapter is used. Remove one of the two.`);
      }
      for (const key of ["topic", "username", "password"] as const) {
        if (!relayed && config[key]) complain([key], `This is for a relay over MQTT. Add "connect", or remove it.`);
      }
    },
  )
);
