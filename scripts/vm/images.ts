// The systems that Skerry is tried on, all made from Debian's packages.
import { cached } from "./cache.ts";

/** Raspberry Pi OS is built on this release. */
const SUITE = "trixie";

/** What the x86-64 guest has. Add here what a new protocol's test needs. */
const GUEST_PACKAGES = [
  ["linux-image-amd64", "systemd-sysv", "udev", "dbus", "kmod", "e2fsprogs", "sudo", "iproute2", "curl", "socat"],
  ["gpiod", "bluez", "bluez-test-tools", "can-utils", "i2c-tools", "sqlite3"],
  ["avahi-daemon", "docker.io", "docker-cli", "docker-compose"],
].flat();

const MMDEBSTRAP = `mmdebstrap --dpkgopt=force-unsafe-io --dpkgopt='path-exclude=/usr/share/doc/*'`;

/** A folder with `disk`, `kernel` and `initrd`. */
export function debianImage(): Promise<string> {
  return cached(
    "debian",
    `${MMDEBSTRAP} --variant=apt --include=${GUEST_PACKAGES.join(",")} ${SUITE} "$1/root"
    cd "$1"
    echo skerry >root/etc/hostname
    echo "127.0.0.1 localhost skerry" >root/etc/hosts
    echo "/dev/vda / ext4 defaults,noatime 0 1" >root/etc/fstab
    : >root/etc/resolv.conf
    # The tests that need these start them.
    systemctl --root=root disable docker.service docker.socket containerd.service
    cp root/boot/vmlinuz-* kernel
    cp root/boot/initrd.img-* initrd
    mke2fs -q -t ext4 -d root disk 8G
    rm -rf root`,
  );
}

/** A folder with a `kernel` that has a Pi 5's page size, and a `root` of BusyBox and the libraries that Deno needs. */
export function arm64Image(): Promise<string> {
  const extract = `${MMDEBSTRAP} --variant=extract --architectures=arm64 --skip=check/qemu`;
  return cached(
    "arm64",
    `${extract} --include=busybox-static,libc6,libgcc-s1 ${SUITE} "$1/root"
    ${extract} --include=linux-image-arm64-16k ${SUITE} "$1/linux"
    cp "$1"/linux/boot/vmlinuz-* "$1/kernel"
    rm -rf "$1/linux"`,
  );
}

/** A folder with `root.tar`, which stands in for an image from a registry. */
export function containerBase(name: string, suite: string, packages: string[]): Promise<string> {
  return cached(name, `${MMDEBSTRAP} --variant=apt --include=${packages.join(",")} ${suite} "$1/root.tar"`);
}

/** An archive with `avahi-browse` and its own libraries, for a guest that is to look at what Avahi announces. */
export async function avahiBrowseArchive(): Promise<string> {
  const folder = await cached(
    "browse",
    `${MMDEBSTRAP} --variant=extract --include=avahi-utils ${SUITE} "$1/root"
    cd "$1/root"
    tar -cf ../browse.tar usr/bin/avahi-browse usr/lib/*/libavahi-client.so* usr/lib/*/libgdbm.so*
    rm -rf "$1/root"`,
  );
  return `${folder}/browse.tar`;
}
