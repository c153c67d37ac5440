import assert from "node:assert/strict";
import { closeSync, constants, fstatSync, openSync, readSync, writeSync } from "node:fs";
import { run, tempFolder, until } from "../../tests/support/helpers.ts";
import { reportsOf, reportStream } from "./hid.ts";
import { isHidPath, listHidDevices } from "./hid_devices.ts";

Deno.test("bytes go in padded reports, and a leading zero survives the kernel", () => {
  const reports = (hex) => reportsOf(Uint8Array.fromHex(hex), 8).map((report) => report.toHex());
  assert.deepEqual(reports("5150494753b7a90d"), ["5150494753b7a90d"]);
  assert.deepEqual(reports("515049475332682d0d"), ["515049475332682d", "0d00000000000000"]);
  assert.deepEqual(reports("0102030405060708000d"), ["0102030405060708", "00000d000000000000"]);
});

Deno.test("a stream of reports carries both ways, closes while nothing comes, and tells of a lost device", async () => {
  using folder = tempFolder();
  const { O_RDWR, O_RDONLY, O_WRONLY, O_NONBLOCK } = constants;
  assert.equal((await run(["mkfifo", `${folder.path}/in`, `${folder.path}/out`])).code, 0);
  const open = (name, access) => openSync(`${folder.path}/${name}`, access | O_NONBLOCK);
  const [toHost, fromHost] = [open("in", O_RDWR), open("out", O_RDWR)];
  const events = [];
  const handlers = { onData: (bytes) => events.push(bytes.toHex()), onClose: (reason) => events.push(reason) };
  const profile = { usbId: "0665:5161", reportSize: 8, pause: 1 };
  const ends = () => ({ input: open("in", O_RDONLY), output: open("out", O_WRONLY) });

  const descriptors = ends();
  const stream = reportStream(descriptors, profile, handlers);
  stream.write(new Uint8Array(9).fill(7));
  await stream.released();
  assert.equal(readSync(fromHost, new Uint8Array(64)), 16);
  writeSync(toHost, new Uint8Array(16).fill(1));
  await until("both reports have come", () => events.length === 2);
  stream.close();
  await stream.released();
  for (const fd of Object.values(descriptors)) assert.throws(() => fstatSync(fd), { code: "EBADF" });

  const second = reportStream(ends(), profile, handlers);
  [toHost, fromHost].forEach((fd) => closeSync(fd));
  await until("it has closed", () => events.length === 3);
  await second.released();
  assert.match(events[2], /cable/);
});

Deno.test("HID devices are listed with their USB ids and their sockets' names", () => {
  using folder = tempFolder();
  const root = folder.path;
  Deno.mkdirSync(`${root}/dev/hidraw-by-path`, { recursive: true });
  for (const [name, id] of [["hidraw0", "0003:046D:C31C.0001"], ["hidraw1", "0003:0665:5161.0002"]]) {
    for (const path of [`sys/devices/${id}`, `sys/class/hidraw/${name}`]) {
      Deno.mkdirSync(`${root}/${path}`, { recursive: true });
    }
    Deno.symlinkSync(`${root}/sys/devices/${id}`, `${root}/sys/class/hidraw/${name}/device`);
    Deno.writeTextFileSync(`${root}/dev/${name}`, "");
  }
  Deno.symlinkSync("../hidraw1", `${root}/dev/hidraw-by-path/usb-0:1`);
  assert.deepEqual(listHidDevices(root).sort((a, b) => a.path.localeCompare(b.path)), [
    { path: `${root}/dev/hidraw0`, stablePath: undefined, usbId: "046d:c31c" },
    { path: `${root}/dev/hidraw1`, stablePath: `${root}/dev/hidraw-by-path/usb-0:1`, usbId: "0665:5161" },
  ]);
  assert.deepEqual(["/dev/hidraw9", "/dev/hidraw-by-path/gone", "/dev/ttyUSB0"].map(isHidPath), [true, true, false]);
});
