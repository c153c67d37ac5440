const NOTIFICATION_SIZE = 20;

/**
 * A Bluetooth device that bridges a serial line, for a `GattBluez` or the virtual machine's controller. `device` is a
 * StreamDevice, or a function from a request to its reply or the promise of one. Without `gatt` it only advertises.
 * `services` are the UUIDs that it advertises, and `manufacturerData` is a company id and bytes.
 */
export class Peripheral {
  /** Every write that it has had. */
  written = [];
  /** How many connections it has taken. */
  connections = 0;
  #inRange = true;
  #link;
  #speaking;

  constructor({ address, name, gatt, device, services = gatt?.service ? [gatt.service] : [], manufacturerData }) {
    Object.assign(this, { address, name, gatt, device, services, manufacturerData });
  }

  /** With one UUID for both directions, there are two characteristics, as on some JK modules. */
  get characteristics() {
    return [{ uuid: this.gatt.write, notifies: false }, { uuid: this.gatt.notify, notifies: true }];
  }

  get isConnected() {
    return Boolean(this.#link);
  }

  /** Like most, it takes one connection, and is silent while that lasts. */
  get isAdvertising() {
    return this.#inRange && !this.#link;
  }

  /** As when it goes out of range, loses power, or is taken by the phone app. */
  leave() {
    this.#inRange = false;
    const link = this.#link;
    this.disconnect();
    link?.lost();
  }

  comeBack() {
    this.#inRange = true;
  }

  // The rest is for the radio that carries it. A link has `notify(bytes)` and `lost()`.

  connect(link) {
    this.#link = link;
    this.connections++;
  }

  disconnect() {
    this.unsubscribe();
    this.#link = undefined;
  }

  subscribe() {
    this.#speaking ??= setInterval(() => this.#say(this.device.speak?.()), 1000);
  }

  unsubscribe() {
    clearInterval(this.#speaking);
    this.#speaking = undefined;
  }

  async take(bytes) {
    this.written.push(bytes);
    this.#say(await (this.device.answer ? this.device.answer(bytes) : this.device(bytes)));
  }

  #say(bytes = []) {
    for (let at = 0; this.#speaking && at < bytes.length; at += NOTIFICATION_SIZE) {
      this.#link.notify(bytes.subarray(at, at + NOTIFICATION_SIZE));
    }
  }
}
