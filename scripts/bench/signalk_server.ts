// Signal K's server as a peer: installed from npm on first use, and kept to loopback.
import { exists } from "../../lib/util/files.ts";
import { ROOT } from "../files.ts";
import { Server, tempFolder } from "../skerry_process.ts";
import { pause } from "./measure.ts";

export const SIGNAL_K = "Signal K 2.23.0";
const HOME = `${ROOT}/.build/signalk`;
const PROGRAM = `${HOME}/node_modules/signalk-server/bin/signalk-server`;

/** It has no setting for its address, and looks for updates by itself. */
const LOOPBACK_ONLY = `
const net = require("net"), { listen } = net.Server.prototype;
net.Server.prototype.listen = function (port, ...rest) { return listen.call(this, Number(port), "127.0.0.1", rest.at(-1)); };
net.Socket.prototype.connect = function () { process.nextTick(() => this.destroy(new Error("Loopback only"))); return this; };
globalThis.fetch = () => Promise.reject(new Error("Loopback only"));
console.log("http://127.0.0.1:" + process.env.PORT + "/");
`;

/** Whether it is there. It needs Node and npm. */
export function installSignalK(): boolean {
  if (exists(PROGRAM)) return true;
  console.error(`Installing ${SIGNAL_K}…`);
  Deno.mkdirSync(HOME, { recursive: true });
  const args = ["install", "--prefix", HOME, "--ignore-scripts", "--silent", "signalk-server@2.23.0"];
  try {
    return new Deno.Command("npm", { args }).outputSync().success;
  } catch {
    return false;
  }
}

/** Resolves at its first answer. `flags` go to its command. */
export async function startSignalK(...flags: string[]): Promise<{ url: string; pid: number } & AsyncDisposable> {
  const folder = tempFolder();
  const interfaces = { "appstore": false, "nmea-tcp": false, "tcp": false, "mfd_webapp": false };
  Deno.writeTextFileSync(
    `${folder.path}/settings.json`,
    JSON.stringify({ mdns: false, interfaces, pipedProviders: [] }),
  );
  Deno.writeTextFileSync(`${folder.path}/loopback.cjs`, LOOPBACK_ONLY);
  const spare = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  spare.close();
  const server = await Server.start(
    new Deno.Command("node", {
      args: ["--require", `${folder.path}/loopback.cjs`, PROGRAM, "-c", folder.path, ...flags],
      env: { PORT: String(spare.addr.port) },
      stdout: "piped",
      stderr: "piped",
    }),
  );
  const stop = () => server.stop().then(folder[Symbol.dispose]);
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await pause(10)) {
    const answer = await fetch(`${server.url}signalk`).then((response) => response.text(), () => "");
    if (answer) return { url: server.url, pid: server.process.pid, [Symbol.asyncDispose]: stop };
  }
  await stop();
  throw new Error(`${SIGNAL_K} did not start:\n${server.log}`);
}
