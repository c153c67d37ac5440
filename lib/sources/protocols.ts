// Every type of source, a line each. The config, the commands and the permissions all come from this list.
export { chia } from "./chia/mod.ts";
export { ds18b20 } from "./ds18b20/mod.ts";
export { gpio } from "./gpio/mod.ts";
export { mk2 } from "./mk2/mod.ts";
export { modbus } from "./modbus/mod.ts";
export { mqtt } from "./mqtt/mod.ts";
export { nmea0183 } from "./nmea0183/mod.ts";
export { nmea2000 } from "./nmea2000/mod.ts";
export { seaTalk } from "./seatalk/mod.ts";
export { signalK } from "./signalk/mod.ts";
export { veDirect } from "./vedirect/mod.ts";
export { venusMqtt } from "./venus_mqtt/mod.ts";
export { victronBle } from "./victron_ble/mod.ts";
