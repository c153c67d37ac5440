import { exists } from "../../lib/util/files.ts";
import { tempFolder } from "./helpers.ts";

// The complaints are those of can-utils, which tests/vm/can.ts meets for real.
const CHECK = `
folder=$(dirname "$0")
[ -e "$folder/$name.frames" ] || { echo "SIOCGIFINDEX: No such device" >&2; exit 1; }`;
const CANDUMP = `#!/bin/sh
[ "$1" = -L ] || exit 2
name=$2 ${CHECK}
while [ ! -e "$folder/$name.down" ]; do
  sed "s/^/($(date +%s).000000) $name /" "$folder/$name.frames" || exit
  sleep 0.2
done
echo "$name: interface down" >&2
exit 1`;
const CANSEND = `#!/bin/sh
name=$1 ${CHECK}
echo "$2" >>"$folder/$name.sent"`;

/** NMEA 2000's PGN 128267 from address 35. */
export const depthFrame = (centimetres) =>
  `0DF50B23#00${Uint8Array.of(centimetres, centimetres >> 8).toHex()}00000000FF`;

/** Stands in for candump and cansend, with one interface. Give Skerry its `env`. */
export class FakeCan {
  #folder = tempFolder();
  #file;
  env = { PATH: `${this.#folder.path}:${Deno.env.get("PATH")}` };

  constructor(frames = [], name = "can0") {
    this.#file = `${this.#folder.path}/${name}`;
    Deno.writeTextFileSync(`${this.#folder.path}/candump`, CANDUMP, { mode: 0o755 });
    Deno.writeTextFileSync(`${this.#folder.path}/cansend`, CANSEND, { mode: 0o755 });
    this.repeat(frames);
  }

  /** From now on the bus carries these frames, such as `356#B414`, five times a second. */
  repeat(frames) {
    Deno.writeTextFileSync(`${this.#file}.next`, frames.map((frame) => `${frame}\n`).join(""));
    Deno.renameSync(`${this.#file}.next`, `${this.#file}.frames`);
  }

  /** The frames that Skerry has sent. */
  get sent() {
    return exists(`${this.#file}.sent`) ? Deno.readTextFileSync(`${this.#file}.sent`).split("\n").slice(0, -1) : [];
  }

  down() {
    Deno.writeTextFileSync(`${this.#file}.down`, "");
  }

  up() {
    Deno.removeSync(`${this.#file}.down`);
  }

  [Symbol.dispose]() {
    this.#folder[Symbol.dispose]();
  }
}
