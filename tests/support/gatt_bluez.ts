import dbus from "dbus-native-victron";
import { connect } from "node:net";
import { Bluez } from "./bluez.ts";

const [ADAPTER, DEVICE] = ["org.bluez.Adapter1", "org.bluez.Device1"];
const [SERVICE, CHARACTERISTIC] = ["org.bluez.GattService1", "org.bluez.GattCharacteristic1"];
const [MANAGER, PROPERTIES] = ["org.freedesktop.DBus.ObjectManager", "org.freedesktop.DBus.Properties"];
const DAEMON = {
  destination: "org.freedesktop.DBus",
  path: "/org/freedesktop/DBus",
  interface: "org.freedesktop.DBus",
};
const HCI0 = "/org/bluez/hci0";
const [CALL, RETURN, ERROR, SIGNAL] = [1, 2, 3, 4];
const SIGNATURES = {
  ...{ Address: "s", Name: "s", UUID: "s", Service: "o", RSSI: "n", MTU: "q" },
  ...{ UUIDs: "as", Flags: "as", Value: "ay", ManufacturerData: "a{qv}" },
};

const variants = (properties) =>
  Object.entries(properties).filter(([, value]) => value !== undefined)
    .map(([name, value]) => [name, [SIGNATURES[name] ?? "b", value]]);
const longUuid = (uuid) => (uuid.length === 4 ? `0000${uuid}-0000-1000-8000-00805f9b34fb` : uuid).toLowerCase();
const refusal = (errorName, text) => Object.assign(new Error(text), { errorName });

/**
 * Stands in for BlueZ on a private system bus, with one adapter and these `Peripheral`s in range. Give Skerry its `env`.
 * As with the real one, a client's scan and notifications end when it leaves the bus, and its connections do not.
 */
export class GattBluez {
  /** Texts with which the next calls of Connect fail, or "hang". */
  connectFailures = [];
  /** The most calls of Connect that were ever under way together. */
  mostConnecting = 0;
  /** The most clients that ever scanned together. The real one loses answers when several start at once. */
  mostScanning = 0;
  /** The real one leaves that signal out when it is busy. */
  signalsConnections = true;
  #bus = new Bluez();
  env = this.#bus.env;
  #connection;
  #serial = 0;
  #timer;
  /** By path: its `type`, its `properties`, and the `peripheral` that it belongs to. */
  #objects = new Map();
  #scanners = new Set();
  #connecting = new Set();

  static async start(...peripherals) {
    const bluez = Object.assign(new GattBluez(), { peripherals });
    await bluez.#bus.startBus();
    bluez.startBluez();
    return bluez;
  }

  get isScanning() {
    return this.#scanners.size > 0;
  }

  startBluez() {
    this.#connection = dbus.createConnection({ stream: connect(this.#bus.socket), authMethods: ["EXTERNAL"] });
    this.#connection.on("error", () => {}).on("message", (message) => this.#take(message));
    this.#send({ ...DAEMON, member: "Hello" });
    this.#send({ ...DAEMON, member: "AddMatch", signature: "s", body: ["member='NameOwnerChanged'"] });
    this.#send({ ...DAEMON, member: "RequestName", signature: "su", body: ["org.bluez", 0] });
    this.addAdapter();
    this.#timer = setInterval(() => this.#advertise(), 200);
  }

  /** As in a crash: it says nothing first. */
  stopBluez() {
    clearInterval(this.#timer);
    this.#connection?.stream.destroy();
    this.#connection = undefined;
    this.removeAdapter();
  }

  addAdapter() {
    this.#add(HCI0, ADAPTER, { Powered: true, Discovering: false });
  }

  removeAdapter() {
    for (const peripheral of this.peripherals) peripheral.disconnect();
    this.#scanners.clear();
    this.#remove(HCI0);
  }

  setPowered(Powered) {
    this.#scanners.clear();
    this.#change(HCI0, { Powered, Discovering: false });
    for (const [path, { type }] of this.#objects) if (type === DEVICE) this.#unlink(path);
  }

  async [Symbol.asyncDispose]() {
    this.stopBluez();
    await this.#bus[Symbol.asyncDispose]();
  }

  #methods = {
    GetManagedObjects: () => [
      "a{oa{sa{sv}}}",
      [...this.#objects].map(([path, { type, properties }]) => [path, [[type, variants(properties)]]]),
    ],
    GetAll: (_, { properties }) => ["a{sv}", variants(properties)],
    SetDiscoveryFilter() {},
    StartDiscovery: ({ sender }) => {
      if (this.#scanners.has(sender)) throw refusal("org.bluez.Error.InProgress", "Operation already in progress");
      this.mostScanning = Math.max(this.mostScanning, this.#scanners.add(sender).size);
      this.#change(HCI0, { Discovering: true });
    },
    StopDiscovery: ({ sender }) => this.#stopDiscovery(sender),
    RemoveDevice: ({ body: [path] }) => this.#remove(path),
    Connect: ({ path }, { peripheral }) => this.#link(path, peripheral),
    Disconnect: ({ path }) => this.#unlink(path),
    StartNotify: ({ path, sender }, object) => {
      if (!object.properties.Flags.includes("notify")) throw refusal("org.bluez.Error.NotSupported", "Not supported");
      object.listener = sender;
      object.peripheral.subscribe();
      this.#change(path, { Notifying: true });
    },
    WriteValue: ({ body: [bytes] }, { peripheral, properties }) => {
      if (properties.Flags.includes("notify")) throw refusal("org.bluez.Error.NotSupported", "Not supported");
      if (!peripheral.isConnected) throw refusal("org.bluez.Error.Failed", "Not connected");
      if (bytes.length > properties.MTU - 3) throw refusal("org.bluez.Error.Failed", "Failed to initiate write");
      peripheral.take(new Uint8Array(bytes));
    },
  };

  async #take(message) {
    const { type, member, path, sender, serial, body } = message;
    if (member === "NameOwnerChanged" && !body[2]) this.#forgetClient(body[0]);
    if (type !== CALL) return;
    const reply = { destination: sender, replySerial: serial };
    try {
      const object = this.#objects.get(path);
      if (!object && path !== "/") throw refusal("org.freedesktop.DBus.Error.UnknownObject", path);
      const outcome = this.#methods[member](message, object);
      const [signature, value] = (outcome instanceof Promise ? await outcome : outcome) ?? [];
      this.#send({ ...reply, type: RETURN, signature, body: [value] });
    } catch (error) {
      if (!error.errorName) throw error;
      this.#send({ ...reply, type: ERROR, errorName: error.errorName, signature: "s", body: [error.message] });
    }
  }

  #advertise() {
    if (!this.isScanning) return;
    for (const peripheral of this.peripherals.filter(({ isAdvertising }) => isAdvertising)) {
      const { address, name, services, manufacturerData: [company, bytes] = [] } = peripheral;
      const path = `${HCI0}/dev_${address.replaceAll(":", "_")}`;
      const heard = { RSSI: -60, ManufacturerData: bytes && [[company, ["ay", [...bytes]]]] };
      const known = { Address: address, Name: name, UUIDs: services.map(longUuid), Connected: false };
      if (this.#objects.has(path)) this.#change(path, heard);
      else this.#add(path, DEVICE, { ...known, ...heard }, peripheral);
    }
  }

  async #link(path, peripheral) {
    const failure = this.connectFailures.shift();
    this.mostConnecting = Math.max(this.mostConnecting, this.#connecting.add(path).size);
    do await new Promise((resolve) => setTimeout(resolve, 30)); while (
      this.#connecting.has(path) && this.#objects.has(path) && (failure === "hang" || !peripheral.isAdvertising)
    );
    const isWanted = this.#connecting.delete(path) && this.#objects.has(path);
    if (failure || !isWanted) throw refusal("org.bluez.Error.Failed", failure ?? "le-connection-abort-by-local");

    const service = `${path}/service0010`;
    peripheral.connect({
      notify: (bytes) => this.#change(`${service}/char0001`, { Value: [...bytes] }),
      lost: () => this.#unlink(path),
    });
    if (this.signalsConnections) this.#change(path, { Connected: true });
    else this.#objects.get(path).properties.Connected = true;
    setTimeout(() => {
      if (!peripheral.isConnected) return;
      this.#add(service, SERVICE, { UUID: longUuid(peripheral.gatt.service ?? "fff0") });
      peripheral.characteristics.forEach(({ uuid, notifies }, i) => {
        const Flags = notifies ? ["notify"] : ["write-without-response", "write"];
        const properties = { UUID: longUuid(uuid), Service: service, Flags, MTU: 23 };
        this.#add(`${service}/char000${i}`, CHARACTERISTIC, properties, peripheral);
      });
      this.#change(path, { ServicesResolved: true });
    }, 30);
  }

  #unlink(path) {
    this.#connecting.delete(path);
    this.#objects.get(path)?.peripheral.disconnect();
    this.#change(path, { ServicesResolved: false, Connected: false });
    this.#remove(`${path}/service0010`);
  }

  #stopDiscovery(client) {
    if (!this.#scanners.delete(client) || this.isScanning) return;
    this.#change(HCI0, { Discovering: false });
    for (const [path, { type }] of this.#objects) if (type === DEVICE) this.#change(path, { RSSI: undefined });
  }

  #forgetClient(client) {
    this.#stopDiscovery(client);
    for (const [path, { listener, peripheral }] of this.#objects) {
      if (listener !== client) continue;
      peripheral.unsubscribe();
      this.#change(path, { Notifying: false });
    }
  }

  #add(path, type, properties, peripheral) {
    this.#objects.set(path, { type, properties, peripheral });
    this.#signal("/", MANAGER, "InterfacesAdded", "oa{sa{sv}}", [path, [[type, variants(properties)]]]);
  }

  /** With everything below it. */
  #remove(top) {
    for (const [path, { type }] of [...this.#objects].reverse().filter(([path]) => path.startsWith(top))) {
      this.#objects.delete(path);
      this.#signal("/", MANAGER, "InterfacesRemoved", "oas", [path, [type]]);
    }
  }

  #change(path, changes) {
    const object = this.#objects.get(path);
    if (!object) return;
    Object.assign(object.properties, changes);
    const withdrawn = Object.keys(changes).filter((name) => changes[name] === undefined);
    this.#signal(path, PROPERTIES, "PropertiesChanged", "sa{sv}as", [object.type, variants(changes), withdrawn]);
  }

  #signal(path, from, member, signature, body) {
    this.#send({ type: SIGNAL, path, interface: from, member, signature, body });
  }

  #send(message) {
    this.#connection?.message({ ...message, serial: ++this.#serial });
  }
}
