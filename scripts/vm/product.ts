// This checkout, installed in each of the forms that a guest is given.
import { createHash } from "node:crypto";
import { filesUnder, ROOT } from "../files.ts";
import { cached } from "./cache.ts";
import { arm64Image, containerBase } from "./images.ts";

const SHIPPED = [
  ["dist/inputs", "package.json", "bin/skerry", "scripts/install.sh", "scripts/smoke.sh"],
  ["deploy/skerry.service", "deploy/70-skerry.rules"],
  ["deploy/debian", "scripts/package"].flatMap(filesUnder),
  ["Dockerfile", ".dockerignore", "docker-compose.yml", "scripts/deploy.sh"],
].flat();

function ofThisCheckout(name: string, recipe: string): Promise<string> {
  const hash = createHash("sha256");
  for (const path of SHIPPED) hash.update(Deno.readFileSync(`${ROOT}/${path}`));
  return cached(name, `# ${hash.digest("hex")}\n${recipe}`);
}

/** An archive with what `install.sh /usr/local` leaves, and the clone's files for deployment in /root/skerry. */
export async function installedArchive(): Promise<string> {
  const folder = await ofThisCheckout(
    "installed",
    `scripts/install.sh "$1/tree/usr/local"
    mkdir -p "$1/tree/root/skerry"
    cp --parents deploy/skerry.service deploy/*.rules docker-compose.yml scripts/deploy.sh "$1/tree/root/skerry"
    tar -cf "$1/installed.tar" -C "$1/tree" usr/local root/skerry
    rm -r "$1/tree"`,
  );
  return `${folder}/installed.tar`;
}

const PACKAGE = `"${Deno.execPath()}" run -A -q scripts/package.ts --fast`;

/** An archive with the Debian package as /srv/now/skerry_amd64.deb, and in /srv/next as that of a later version. */
export async function debArchive(): Promise<string> {
  const folder = await ofThisCheckout(
    "debs",
    `${PACKAGE} --arch amd64 --out "$1/srv/now"
    ${PACKAGE} --arch amd64 --out "$1/srv/next" --package-version 999
    tar -cf "$1/debs.tar" -C "$1" srv/now srv/next
    rm -r "$1/srv"`,
  );
  return `${folder}/debs.tar`;
}

/** A whole arm64 system in memory, with npm's package in /usr/local and the Debian package's files. It starts a shell. */
export async function arm64Initrd(): Promise<string> {
  const folder = await ofThisCheckout(
    "initrd",
    `cp -a "${await arm64Image()}/root" "$1/tree"
    npm pack --loglevel error --pack-destination "$1"
    npm install --global --prefix "$1/tree/usr/local" --cpu arm64 --os linux --libc glibc --ignore-scripts "$1"/*.tgz
    dpkg-deb --extract "$(${PACKAGE} --arch arm64 --out "$1")" "$1/tree"
    cp scripts/smoke.sh "$1/tree/usr/local/bin/skerry-smoke"
    cd "$1/tree"
    mkdir -p dev proc sys run tmp root
    for name in bin lib; do [ -e $name ] || ln -s usr/$name $name; done
    printf '%s\\n' '#!/bin/busybox sh' '/bin/busybox --install -s /bin' 'export PATH=/usr/local/bin:/bin HOME=/root' \\
      'mount -t devtmpfs dev /dev; mount -t proc proc /proc; mount -t sysfs sys /sys; ip link set lo up' 'exec sh' >init
    chmod +x init
    find . | cpio --quiet -o -H newc >../initrd
    rm -r "$1/tree" "$1"/*.deb`,
  );
  return `${folder}/initrd`;
}

/**
 * The Dockerfile's image, named skerry:built, as an archive for `docker load`. No registry is asked: both base images
 * are made from Debian's packages, so the build has Debian's Node and npm.
 */
export async function imageArchive(): Promise<string> {
  const builder = await containerBase("builder", "bookworm", ["npm", "ca-certificates"]);
  const runner = await containerBase("runner", "bookworm", ["passwd"]);
  const folder = await ofThisCheckout(
    "container",
    `out=$1
    buildah() { command buildah --root "$out/store" --runroot "$out/state" --storage-driver vfs "$@"; }
    base() {
      container=$(buildah from scratch)
      buildah add --quiet "$container" "$2/root.tar" /
      buildah config --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "\${@:3}" "$container"
      buildah commit --quiet --rm "$container" "$1"
    }
    # The build reaches npm's registry as this machine does.
    trust=\${NODE_EXTRA_CA_CERTS:-/etc/ssl/certs/ca-certificates.crt}
    base node:22-bookworm-slim "${builder}" --env NPM_CONFIG_REGISTRY="$(npm config get registry)" \\
      --env NODE_EXTRA_CA_CERTS=/run/trust.pem --env DENO_CERT=/run/trust.pem
    base debian:bookworm-slim "${runner}"
    buildah build --pull-never --isolation chroot --format docker --volume "$trust:/run/trust.pem:ro" \\
      --build-arg SKERRY_COMMIT="$(cat dist/commit)" --tag skerry:built .
    buildah push --quiet skerry:built "docker-archive:$out/image.tar:skerry:built"
    rm -rf "$out/store" "$out/state"`,
  );
  return `${folder}/image.tar`;
}
