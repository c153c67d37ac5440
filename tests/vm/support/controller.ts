import { answerAtt, notification, u16 } from "./att_server.ts";
import { UsbCable } from "./cable.ts";

const [COMMAND, DATA, EVENT] = [1, 2, 4];
const [DISCONNECTED, COMPLETE, STATUS, PACKETS_SENT, LE_EVENT] = [5, 0x0e, 0x0f, 0x13, 0x3e];
const [LE_CONNECTED, LE_HEARD, LE_FEATURES] = [1, 2, 4];
const [UNKNOWN_CONNECTION, TIMED_OUT, DISALLOWED, ENDED_HERE] = [2, 8, 0x0c, 0x16];
const ATT_CHANNEL = 4;
const PACE = 25;

const zeros = (count) => Array(count).fill(0);
const addressBytes = (address) => [...Uint8Array.fromHex(address.replaceAll(":", ""))].reverse();

/** What a Bluetooth 4.0 controller without classic Bluetooth says of itself, by opcode. */
const FACTS = {
  0x1001: [6, 0, 0, 6, 0xff, 0xff, 0, 0], // Version
  0x1002: zeros(64), // Optional commands
  0x1003: [0, 0, 0, 0, 0x60, 0, 0, 0], // Features
  0x1009: addressBytes("AA:00:00:00:00:01"),
  0x2002: [...u16(251), 16], // Buffers
  0x2003: zeros(8), // LE features
  0x201c: [255, 255, 255, 255, 255, 3, 0, 0], // States
};

/**
 * A Bluetooth controller on a serial line, as a Pi's is, with these Peripherals in range. The guest's kernel and BlueZ
 * drive it by HCI. Unlike btvirt's, its peripherals need no bluetoothd, so they outlast one that is stopped.
 */
export class Controller {
  #cable = new UsbCable(this, "radio", PACE);
  #input = new Uint8Array();
  #output = [];
  #isScanning = false;
  #nextAdvertisements = 0;
  /** The bytes of the address that it is connecting to. */
  #wanted;
  /** By handle. */
  #links = new Map();
  #lastHandle = 0;

  constructor(...peripherals) {
    this.peripherals = peripherals;
  }

  async plugInto(guest) {
    const port = await this.#cable.plugInto(guest);
    await guest.run(`modprobe hci_uart
      systemctl start bluetooth
      systemd-run --quiet --collect --unit radio btattach -B ${port} -P h4
      # The kernel gives up on a controller that a busy guest is slow to answer for.
      until sleep 5; hciconfig | grep -q 'UP RUNNING'; do sleep 10; hciconfig | grep -q 'UP RUNNING' || systemctl restart radio; done`);
  }

  async pullFrom(guest) {
    await this.#cable.pullFrom(guest);
    await guest.run("systemctl stop radio || true");
    this.#reset();
  }

  [Symbol.dispose]() {
    this.#reset();
    this.#cable[Symbol.dispose]();
  }

  speak() {
    if (Date.now() >= this.#nextAdvertisements) {
      this.#nextAdvertisements = Date.now() + 2000;
      if (this.#isScanning) this.peripherals.forEach((peripheral) => this.#advertise(peripheral));
    }
    const reached = this.peripherals.find(({ address, isAdvertising }) =>
      isAdvertising && String(addressBytes(address)) === String(this.#wanted)
    );
    if (reached) this.#connect(reached);
    return Uint8Array.from(this.#output.splice(0));
  }

  answer(bytes) {
    let input = Uint8Array.of(...this.#input, ...bytes);
    while (input.length >= 4) {
      const [kind, field] = [input[0], input[1] | input[2] << 8];
      const end = kind === COMMAND ? 4 + input[3] : 5 + input[3];
      if (input.length < end) break;
      if (kind === COMMAND) this.#obey(field, input.slice(4, end));
      else this.#carry(field & 0xfff, input.slice(5, end));
      input = input.subarray(end);
    }
    this.#input = input;
    return Uint8Array.from(this.#output.splice(0));
  }

  #obey(opcode, given) {
    const begun = (status = 0) => this.#event(STATUS, status, 1, ...u16(opcode));
    const done = (status = 0) => this.#event(COMPLETE, 1, ...u16(opcode), status, ...FACTS[opcode] ?? []);
    const handle = given[0] | given[1] << 8;
    switch (opcode) {
      case 0x0c03: // Reset
        this.#reset();
        return done();
      case 0x200c: // Scan on or off
        this.#isScanning = Boolean(given[0]);
        return done();
      case 0x200d: // Connect
        if (this.#wanted) return begun(DISALLOWED);
        this.#wanted = [...given.subarray(6, 12)];
        return begun();
      case 0x200e: // Stop connecting
        done(this.#wanted ? 0 : DISALLOWED);
        return this.#wanted && this.#endAttempt(UNKNOWN_CONNECTION, 0);
      case 0x2016: // The other side's features
        begun();
        return this.#event(LE_EVENT, LE_FEATURES, 0, ...u16(handle), ...zeros(8));
      case 0x0406: // Disconnect
        begun(this.#links.has(handle) ? 0 : UNKNOWN_CONNECTION);
        return this.#disconnect(handle, ENDED_HERE);
      default:
        return done();
    }
  }

  #advertise({ isAdvertising, address, name, services, manufacturerData: [company, bytes] = [], gatt }) {
    if (!isAdvertising) return;
    const data = [
      [1, 6],
      services.length && [3, ...services.flatMap((uuid) => u16(parseInt(uuid, 16)))],
      name && [9, ...new TextEncoder().encode(name)],
      bytes && [0xff, ...u16(company), ...bytes],
    ].filter(Boolean).flatMap((field) => [field.length, ...field]);
    const report = (type, data) =>
      this.#event(LE_EVENT, LE_HEARD, 1, type, 0, ...addressBytes(address), data.length, ...data, -60);
    report(gatt ? 0 : 3, data);
    // The kernel holds a connectable advertisement back until the scan response has come.
    if (gatt) report(4, []);
  }

  #connect(peripheral) {
    const handle = ++this.#lastHandle;
    this.#links.set(handle, peripheral);
    peripheral.connect({
      notify: (bytes) => this.#sendAtt(handle, notification(bytes)),
      lost: () => this.#disconnect(handle, TIMED_OUT),
    });
    this.#endAttempt(0, handle);
  }

  #endAttempt(status, handle) {
    const timing = [...u16(40), ...u16(0), ...u16(42), 0];
    this.#event(LE_EVENT, LE_CONNECTED, status, ...u16(handle), 0, 0, ...this.#wanted, ...timing);
    this.#wanted = undefined;
  }

  #disconnect(handle, reason) {
    this.#links.get(handle)?.disconnect();
    if (this.#links.delete(handle)) this.#event(DISCONNECTED, 0, ...u16(handle), reason);
  }

  #carry(handle, frame) {
    if (!this.#links.has(handle)) return;
    this.#event(PACKETS_SENT, 1, ...u16(handle), ...u16(1));
    const reply = frame[2] === ATT_CHANNEL && answerAtt(this.#links.get(handle), frame.subarray(4));
    if (reply) this.#sendAtt(handle, reply);
  }

  #sendAtt(handle, bytes) {
    const frame = [...u16(bytes.length), ...u16(ATT_CHANNEL), ...bytes];
    this.#output.push(DATA, ...u16(handle | 0x2000), ...u16(frame.length), ...frame);
  }

  #event(code, ...bytes) {
    this.#output.push(EVENT, code, bytes.length, ...bytes);
  }

  #reset() {
    for (const peripheral of this.#links.values()) peripheral.disconnect();
    this.#links.clear();
    [this.#isScanning, this.#wanted, this.#output] = [false, undefined, []];
  }
}
