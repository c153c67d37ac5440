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

const PORTAL = /^[\w-]{1,64}$/;

const portal = field.scalar("the VRM portal id", (text) => {
  if (PORTAL.test(text)) return /^[0-9a-f]+$/i.test(text) ? text.toLowerCase() : text;
  throw new InputError(`${quoted(text)} is not a portal id. The GX shows its 12 characters under Settings, VRM.`);
}, { pattern: PORTAL, digits: true });

const services = field.oneOrList(field.choice("type of service", SERVICE_NAMES), 100);

export const venusSchema: field.Field<VenusConfig> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...sourceFields("venus-mqtt"),
      id: prefixField,
      ...brokerFields,
      portal: field.optional(
        portal,
        "Portal id",
        "The VRM portal id. It is needed on VRM's broker, and where several GX devices share one.",
      ),
      services: field.optional(services, "Services", "The types of service to read. By default all are read."),
      ignore: field.optional(services, "Ignore", "The types of service to leave out."),
      interval: field.optional(field.duration(SECOND, 10 * MINUTE), "Interval", "How often values are stored.", "1s"),
      record: recordField,
    }),
    checkBroker,
  )
);
