import { brokerFields, type BrokerKeys, checkBroker } from "../../transport/broker_fields.ts";
import * as field from "../../fields/fields.ts";
import { MINUTE, SECOND } from "../../util/duration.ts";
import { InputError, quoted } from "../../util/errors.ts";
import { type CommonConfig, prefixField, recordField, sourceFields } from "../common_fields.ts";
import { SERVICE_NAMES, type ServiceName } from "./services.ts";

export interface VenusConfig extends CommonConfig<"venus-mqtt">, BrokerKeys {
  portal?: string;
  /** The types of service to read. By default all, less those in `ignore`. */
  services?: ServiceName[];
  ignore?: ServiceName[];
  interval?: number;
  record?: number;
}

const portal = field.scalar("the VRM portal id", (text) => {
  if (/^[\w-]{1,64}$/.test(text)) return /^[0-9a-f]+$/i.test(text) ? text.toLowerCase() : text;
  throw new InputError(`${quoted(text)} is not a portal id. The GX shows its 12 characters under Settings, VRM.`);
});

const services = field.oneOrList(field.choice("type of service", SERVICE_NAMES), 100);

export const venusSchema: field.Field<VenusConfig> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...sourceFields("venus-mqtt"),
      id: prefixField,
      ...brokerFields,
      portal: portal.optional(),
      services: services.optional(),
      ignore: services.optional(),
      interval: field.duration(SECOND, 10 * MINUTE).optional(),
      record: recordField,
    }),
    checkBroker,
  )
);
