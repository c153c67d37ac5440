// The two kinds of guest. Both are emulated, so they need no KVM.
import { CACHE, cached } from "./cache.ts";
import { Guest } from "./guest.ts";
import { arm64Image, debianImage } from "./images.ts";
import { arm64Initrd, installedArchive } from "./product.ts";
import { shell } from "./shell.ts";

const QEMU = "qemu-system-x86_64";
const CARD = `${CACHE}/card.qcow2`;

async function debianArgs(card: string): Promise<string[]> {
  const image = await debianImage();
  return [
    ["-cpu", "Westmere", "-kernel", `${image}/kernel`, "-initrd", `${image}/initrd`],
    ["-append", "root=/dev/vda console=ttyS0 quiet panic=-1 mitigations=off systemd.debug_shell=ttyS1"],
    ["-serial", `file:${CACHE}/console.log`, "-serial", "stdio", "-device", "qemu-xhci"],
    ["-drive", `file=${card},if=virtio`],
  ].flat();
}

/** Debian from power-on, by default on the card as the last guest has left it. */
export async function rebootDebian(card = CARD): Promise<Guest> {
  const guest = await Guest.boot(QEMU, await debianArgs(card));
  // The shell is there early in the boot.
  await guest.attempt("until systemctl is-system-running --wait | grep -qE 'running|degraded'; do sleep 1; done");
  return guest;
}

/** A card that also holds the memory of a guest that has just booted, which saves each test a boot. */
async function bootedCard(): Promise<string> {
  const folder = await cached(
    "booted",
    `# ${await shell(`${QEMU} --version | sed 1q`)} ${await debianArgs("")}
    qemu-img create -q -f qcow2 -F raw -b "${await debianImage()}/disk" "$1/card"`,
    async (draft) => {
      await using guest = await rebootDebian(`${draft}/card`);
      await guest.run("sync");
      await guest.monitor("savevm booted");
    },
  );
  return `${folder}/card`;
}

/** A fresh Debian, with these archives unpacked in its root. */
export async function bootDebianWith(...archives: string[]): Promise<Guest> {
  Deno.copyFileSync(await bootedCard(), CARD);
  const guest = await Guest.boot(QEMU, [...await debianArgs(CARD), "-loadvm", "booted"]);
  try {
    await guest.run(`date -s @${Math.round(Date.now() / 1000)}`);
    for (const [n, archive] of archives.entries()) {
      await guest.run(`tar -xf ${await guest.attach(archive, `archive${n}`)} -C / && sync`);
    }
    return guest;
  } catch (error) {
    await guest.cutPower();
    throw error;
  }
}

/** A fresh Debian, with Skerry in /usr/local and the clone's files for deployment in /root/skerry. */
export async function bootDebian(): Promise<Guest> {
  return await bootDebianWith(await installedArchive());
}

/** A Pi 5's processor and page size, with BusyBox for a system. */
export async function bootArm64(): Promise<Guest> {
  return await Guest.boot(
    "qemu-system-aarch64",
    [
      ["-M", "virt", "-cpu", "cortex-a76", "-serial", "stdio"],
      ["-kernel", `${await arm64Image()}/kernel`, "-initrd", await arm64Initrd(), "-append", "quiet panic=-1"],
    ].flat(),
  );
}
