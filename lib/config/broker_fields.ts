/** @deprecated Import it from lib/transport/broker_fields.ts. */
export {
  type BrokerAddress,
  brokerFields,
  type BrokerKeys,
  brokerOf,
  checkBroker,
  parseBrokerAddress,
  topicFilter,
  topicName,
} from "../transport/broker_fields.ts";
