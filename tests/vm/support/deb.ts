import { PATIENCE } from "../../../scripts/vm/guest.ts";
import { pause, until } from "../../support/helpers.ts";

export const PASSWORD = "a-long-password";

/** Resolves to what apt has said. */
export async function apt(guest, line) {
  const said = await guest.run(`DEBIAN_FRONTEND=noninteractive apt-get -qq -y -o Dpkg::Use-Pty=0 ${line}`);
  console.log(`apt ${line}\n${said}`);
  return said;
}

export const install = (guest, version = "now") => apt(guest, `install /srv/${version}/skerry_amd64.deb`);

/** Gives the guest an address on a network that ends inside it. */
export function addNetwork(guest) {
  return guest.run("ip link add lan type dummy; ip address add 192.0.2.1/24 dev lan; ip link set lan multicast on up");
}

/** Waits until avahi-browse sees Skerry on that network at these ports, and at no other. */
export async function untilAnnounced(guest, ...ports) {
  let seen;
  await until(`Avahi announces [${ports}]`, async () => {
    await pause(1000);
    seen = await guest.run("avahi-browse --parsable --resolve --terminate --no-db-lookup _http._tcp");
    const lines = seen.matchAll(
      /^=;lan;IPv4;Skerry\\032on\\032skerry;_http\._tcp;local;skerry\.local;192\.0\.2\.1;(\d+);/gm,
    );
    return String([...lines].map(([, port]) => port)) === String(ports);
  }, PATIENCE / 3).catch((error) => {
    throw new Error(`${error.message}. It has:\n${seen}`);
  });
}

/** The HTTP status of a request by the owner. */
export async function statusOf({ guest, port }, path, options = "") {
  const curl = `curl -s -o /dev/null -w '%{http_code}' -H 'Authorization: Bearer ${PASSWORD}'`;
  return Number(await guest.run(`${curl} ${options} http://127.0.0.1:${port}/${path}`));
}
