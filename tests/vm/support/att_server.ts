// The attribute protocol, as far as BlueZ needs it to find and use a Peripheral's one service.
const [ERROR, MTU, FIND_INFORMATION, READ_BY_TYPE, READ_BY_GROUP, WRITE, COMMAND] = [1, 2, 4, 8, 0x10, 0x12, 0x52];
const NOTIFICATION = 0x1b;
const [PRIMARY_SERVICE, CHARACTERISTIC, CONFIGURATION] = [0x2800, 0x2803, 0x2902];
const [NOT_SUPPORTED, NOT_FOUND] = [6, 10];
/** The service is at handle 1, and each characteristic's declaration just before its value. */
const [WRITTEN, NOTIFIED, SWITCH] = [3, 5, 6];

export const u16 = (number) => [number & 255, number >> 8];
const uuid = (text) => u16(parseInt(text, 16));

export const notification = (bytes) => [NOTIFICATION, ...u16(NOTIFIED), ...bytes];

/** The reply, if this request has one. */
export function answerAtt(peripheral, request) {
  const [code] = request;
  const [first, last, type] = [1, 3, 5].map((at) => request[at] | request[at + 1] << 8);
  const within = (handle) => handle >= first && handle <= last;
  const refuse = (why) => [ERROR, code, ...u16(first), why];
  const { service = "fff0", write, notify } = peripheral.gatt;
  switch (code) {
    case MTU:
      return [code + 1, ...u16(23)];
    case READ_BY_GROUP:
      if (type !== PRIMARY_SERVICE || !within(1)) return refuse(NOT_FOUND);
      return [code + 1, 6, ...u16(1), ...u16(SWITCH), ...uuid(service)];
    case READ_BY_TYPE: {
      const found = [[WRITTEN, 0x0c, write], [NOTIFIED, 0x10, notify]].filter(([handle]) => within(handle - 1));
      if (type !== CHARACTERISTIC || !found.length) return refuse(NOT_FOUND);
      return [code + 1, 7, ...found.flatMap(([at, flags, id]) => [...u16(at - 1), flags, ...u16(at), ...uuid(id)])];
    }
    case FIND_INFORMATION:
      return within(SWITCH) ? [code + 1, 1, ...u16(SWITCH), ...u16(CONFIGURATION)] : refuse(NOT_FOUND);
    case WRITE:
    case COMMAND:
      if (first === WRITTEN) peripheral.take(request.slice(3));
      else if (first === SWITCH) request[3] ? peripheral.subscribe() : peripheral.unsubscribe();
      return code === WRITE ? [code + 1] : undefined;
    default:
      // Odd codes are replies.
      return code & 1 ? undefined : refuse(NOT_SUPPORTED);
  }
}
