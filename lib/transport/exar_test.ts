import assert from "node:assert/strict";
import { tempFolder } from "../../tests/support/helpers.ts";
import { setExarToRs485 } from "./exar.ts";

Deno.test("only an Exar cable is set to RS-485, and a driver that refuses is named as the cause", async () => {
  using sys = tempFolder();
  /** A port that takes no such call, as Linux lists it. `below` is where it sits under its USB interface. */
  const plug = (name, modalias, below) => {
    const usb = `${sys.path}/devices/${name}/1-1:1.0`;
    for (const folder of [usb + below, `${sys.path}/class/tty/${name}`]) Deno.mkdirSync(folder, { recursive: true });
    Deno.writeTextFileSync(`${usb}/modalias`, `${modalias}\n`);
    Deno.symlinkSync(usb + below, `${sys.path}/class/tty/${name}/device`);
    Deno.writeTextFileSync(`${sys.path}/${name}`, "");
    return setExarToRs485(`${sys.path}/${name}`, sys.path);
  };
  const tooOld = /Exar chip needs RS-485 mode, which takes Linux 6.6/;
  assert.match(await plug("ttyUSB0", "usb:v04E2p1411d0002", "/ttyUSB0"), tooOld);
  assert.match(await plug("ttyACM0", "usb:v04E2p1411d0002", ""), tooOld);
  assert.equal(await plug("ttyUSB1", "usb:v0403p6001d0600", "/ttyUSB1"), undefined);
  assert.equal(await setExarToRs485("/dev/pts/0", sys.path), undefined);
});
