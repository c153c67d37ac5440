// The npm package, installed outside the checkout.
import assert from "node:assert/strict";
import { VERSION } from "../lib/version.ts";
import { ROOT } from "../scripts/files.ts";
import { Server } from "../scripts/skerry_process.ts";
import { findTool } from "../scripts/tools.ts";
import { chiaNode } from "./support/chia.ts";
import { freePort, pause, run, spawn, tempFolder, testWith, until } from "./support/helpers.ts";
import { meter } from "./support/link.ts";
import { NEEDS_BROWSER, openPage } from "./support/page.ts";
import { Site } from "./support/site.ts";

async function succeeds(line, options) {
  const { code, text } = await run(line, options);
  assert.equal(code, 0, `${line.join(" ")}\n${text}`);
  return text.trim();
}

/** The checkout as it is now, committed or not, as a repository of its own. */
async function copyOfCheckout(folder) {
  const copy = `${folder}/checkout`;
  const lines = [
    `mkdir "$1" && git ls-files -z --cached --others --exclude-standard | tar -c --null --ignore-failed-read -T - | tar -x -C "$1"`,
    `cd "$1" && git init -q && git add -A && git -c user.name=Test -c user.email=test@localhost commit -qm Copy`,
  ];
  await succeeds(["sh", "-c", lines.join(" && "), "sh", copy], { cwd: ROOT });
  return { copy, commit: await succeeds(["git", "rev-parse", "--short=12", "HEAD"], { cwd: copy }) };
}

/** With no Node and no Deno on the path, and no cache of Deno's. */
function installed(skerry, folder) {
  const base = { PATH: "/usr/bin:/bin", HOME: folder, SKERRY_HOST: "127.0.0.1", SKERRY_PORT: "0" };
  const options = (env) => ({ cwd: folder, clearEnv: true, env: { ...base, ...env } });
  return {
    run: (args, env) => run([skerry, ...args], options(env)),
    spawn: (command, env) =>
      new Deno.Command(skerry, { args: [command], ...options(env), stdout: "piped", stderr: "null" }).spawn(),
    start: (command, env) =>
      Server.start(new Deno.Command(skerry, { args: [command], ...options(env), stdout: "piped", stderr: "piped" })),
  };
}

const permissionsOf = ({ process }) =>
  Deno.readTextFileSync(`/proc/${process.pid}/cmdline`).match(/(?<=--allow-)[a-z]+/g).join(" ");

async function showsTheDemo(skerry, commit) {
  await using demo = await skerry.start("demo");
  assert.equal(permissionsOf(demo), "read env sys write net");
  const health = await (await fetch(`${demo.url}api/v1/health`)).json();
  assert.deepEqual([health.version, health.commit, health.notices], [VERSION, commit, []]);
  await using tab = await openPage(demo.url);
  await tab.sees(".link", "Live");
  await tab.charts("[data-chart=Power]", /\d{3} points/);
  await until("every device is live", async () => !await tab.page.locator(".card.old").count());
  assert.deepEqual(tab.problems, []);
  assert.equal(await demo.stop("SIGINT"), 0);
}

const SYSTEMD = `
import socket, sys
listener = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
listener.bind(sys.argv[1])
while True: print(listener.recv(4096).decode(), file=open(sys.argv[1] + ".log", "a"))`;

testWith(
  { tools: ["chromium", "socat", "systemd", "pymodbus", "openssl"] },
  "installed from npm pack, every kind of command works with the permissions it is given",
  async () => {
    using folder = tempFolder();
    const { copy, commit } = await copyOfCheckout(folder.path);
    const [prefix, home] = [`${folder.path}/a prefix`, `${folder.path}/home`];
    await succeeds([`${copy}/scripts/install.sh`, prefix]);
    await succeeds(["cp", `${copy}/scripts/smoke.sh`, folder.path]);
    Deno.removeSync(copy, { recursive: true });
    Deno.mkdirSync(home);
    const skerry = installed(`${prefix}/bin/skerry`, home);
    await showsTheDemo(skerry, commit);
    await succeeds([`${folder.path}/smoke.sh`], {
      env: { PATH: `${prefix}/bin:/usr/bin:/bin`, SKERRY_PORT: String(freePort()) },
    });

    Deno.writeTextFileSync(`${home}/old.csv`, "time,shed.power\n2026-01-01T00:00:00Z,5\n");
    Deno.writeTextFileSync(
      `${home}/w1`,
      "72 01 4b 46 7f ff 0e 10 57 : crc=57 YES\n72 01 4b 46 7f ff 0e 10 57 t=23125\n",
    );
    for (
      const [args, code, words] of [
        [["nonsense"], 2, /unknown command/],
        [["--help"], 0, /Usage/],
        [["health"], 1, /No Skerry answers/],
        [["mcp"], 0, /^$/],
        [["init"], 0, /Wrote/],
        [["check"], 0, /is valid/],
        [["import", "old.csv"], 0, /Imported 1 value/],
        [["export"], 0, /00Z,5/],
        [["backup", "kept"], 0, /kept/],
        [["decode", "ds18b20", "w1"], 0, /23.125/],
      ]
    ) {
      const result = await skerry.run(args, { SKERRY_PORT: String(freePort()) });
      assert.deepEqual([result.code, words.test(result.text)], [code, true], result.text);
    }

    using device = meter();
    // With no CA of its own, TLS asks Deno for the usual ones.
    await using node = await chiaNode();
    Deno.mkdirSync(`${home}/ssl`);
    await succeeds(["cp", "-r", `${node.path}/full_node`, `${home}/ssl`]);
    device.config.sources.push({
      id: "chia",
      type: "chia",
      connect: `https://127.0.0.1:${node.port}`,
      certificates: "ssl",
    });
    await using display = await Site.start({}, { SKERRY_ROLE: "display" });
    await using _systemd = spawn(findTool("pymodbus"), "-c", SYSTEMD, `${home}/notify`);
    await using _cable = spawn("socat", `pty,link=${home}/tty,raw`, "pty,raw");
    const configure = (...more) =>
      Deno.writeTextFileSync(
        `${home}/skerry.yaml`,
        JSON.stringify({ sources: [...device.config.sources, ...more], retention: { min_free: "1MB" } }),
      );
    configure();
    const env = {
      SKERRY_PORT: String(freePort()),
      SKERRY_UPSTREAM: display.ingestUrl,
      SKERRY_SECRET: display.env.SKERRY_SECRET,
    };
    await using server = await skerry.start("serve", {
      ...env,
      NOTIFY_SOCKET: `${home}/notify`,
      WATCHDOG_USEC: "2000000",
    });
    assert.equal(permissionsOf(server), "read env sys write net run");
    await display.untilValue("meter.flow", 13.28);
    await display.untilValue("chia.peers", 3);
    await until(
      "systemd is told",
      () => Deno.readTextFile(`${home}/notify.log`).then((log) => /READY=1.*(WATCHDOG=1.*){2}/s.test(log), () => false),
    );
    const health = await skerry.run(["health"], env);
    assert.deepEqual([health.code, JSON.parse(health.text).ok], [0, true]);

    // Deno opens a serial port only with every permission.
    configure({ id: "solar", type: "vedirect", connect: `${home}/tty` });
    server.process.kill("SIGHUP");
    await until(
      "it asks for a restart",
      async () => /serial ports or 1-Wire takes effect when/.test((await skerry.run(["health"], env)).text),
    );
    assert.equal(await server.stop("SIGTERM"), 0);

    // A reload may come at any moment of a start, once the launcher has run its first lines.
    const survivesReloads = async () => {
      const starting = skerry.spawn("serve", env);
      const pidFile = (name) => Deno.readTextFileSync(`/proc/${starting.pid}/${name}`);
      await until("the launcher is under way", () => pidFile(`task/${starting.pid}/children`));
      let [isOver, hasEnded] = [false, false];
      starting.status.then(() => hasEnded = true);
      const said = starting.stdout.getReader().read().finally(() => isOver = true);
      for (; !isOver && !hasEnded; await pause(20)) starting.kill("SIGHUP");
      if (!/is serving/.test(new TextDecoder().decode((await said).value))) return false;
      starting.kill("SIGTERM");
      return (await starting.status).code === 0;
    };
    // Deno itself ends on a signal in the instant in which it sets up its first listener.
    assert.ok(await survivesReloads() || await survivesReloads());
    assert.doesNotMatch(server.log, /NotCapable|Requires .* access/);
    await using wider = await skerry.start("serve");
    assert.equal(permissionsOf(wider), "all");
  },
);

testWith(NEEDS_BROWSER, "installed from a git URL, the package builds itself and serves the demo", async () => {
  using folder = tempFolder();
  const { copy, commit } = await copyOfCheckout(folder.path);
  const project = `${folder.path}/project`;
  Deno.mkdirSync(project);
  Deno.writeTextFileSync(`${project}/package.json`, "{}");
  await succeeds(["npm", "install", "--no-audit", "--no-fund", `git+file://${copy}`], { cwd: project });
  Deno.removeSync(copy, { recursive: true });
  await showsTheDemo(installed(`${project}/node_modules/.bin/skerry`, project), commit);
});

testWith(NEEDS_BROWSER, "installed globally from a git URL, it outlives the clone, and can be upgraded", async () => {
  using folder = tempFolder();
  const { copy } = await copyOfCheckout(folder.path);
  const prefix = `${folder.path}/prefix`;
  const npm = (...args) => succeeds(["npm", "--global", "--prefix", prefix, "--no-audit", "--no-fund", ...args]);
  const skerry = installed(`${prefix}/bin/skerry`, folder.path);
  await npm("install", `git+file://${copy}`);
  assert.deepEqual(await skerry.run(["--version"]), { code: 0, text: `${VERSION}\n` });

  const git = (...args) =>
    succeeds(["git", "-c", "user.name=Test", "-c", "user.email=test@localhost", ...args], { cwd: copy });
  await git("commit", "--allow-empty", "-qm", "Newer");
  const commit = await git("rev-parse", "--short=12", "HEAD");
  await npm("uninstall", "skerry");
  assert.deepEqual([...Deno.readDirSync(`${prefix}/bin`)], []);
  await npm("install", `git+file://${copy}`);
  Deno.removeSync(copy, { recursive: true });
  await showsTheDemo(skerry, commit);
});

Deno.test("install.sh shows why a build has failed, and installs nothing", async () => {
  using folder = tempFolder();
  const { copy } = await copyOfCheckout(folder.path);
  Deno.writeTextFileSync(`${copy}/main.ts`, `import "./mislaid.ts";`);
  const { code, text } = await run([`${copy}/scripts/install.sh`, `${folder.path}/prefix`], {
    env: { npm_config_ignore_scripts: "true" },
  });
  assert.equal(code, 1);
  assert.match(text, /mislaid\.ts[^]*could not be built/);
  assert.deepEqual([...Deno.readDirSync(`${folder.path}/prefix/bin`)], []);
});

testWith(
  { unless: Deno.uid() !== 0 && "it needs root" },
  "install.sh, run with sudo, leaves no build of root's in the user's clone",
  async () => {
    using folder = tempFolder();
    const { copy } = await copyOfCheckout(folder.path);
    await succeeds(["chown", "-R", "1000", copy]);
    await succeeds([`${copy}/scripts/install.sh`, `${folder.path}/prefix`], { env: { SUDO_UID: "1000" } });
    // Git has refreshed its index, which it replaces whole, whoever owns it.
    assert.equal(await succeeds(["find", copy, "-user", "0", "!", "-path", "*/.git/index"]), "");
  },
);

Deno.test("install.sh and smoke.sh name what stands in their way", async () => {
  using folder = tempFolder();
  const install = (prefix, env) => run([`${ROOT}/scripts/install.sh`, prefix], { env });
  assert.match((await install(folder.path, { PATH: folder.path })).text, /needs npm/);
  assert.match((await install("/dev/null/prefix")).text, /cannot write to \/dev\/null\/prefix/);

  const smoke = ({ demo, health }) => {
    const script = `#!/bin/sh\nif [ "$1" = demo ]; then ${demo}; else ${health}; fi`;
    Deno.writeTextFileSync(`${folder.path}/skerry`, script, { mode: 0o755 });
    return run([`${ROOT}/scripts/smoke.sh`], { env: { PATH: `${folder.path}:/usr/bin:/bin` } });
  };
  const unhealthy = await smoke({ demo: "exit 1", health: "echo The disk is full. >&2; exit 1" });
  assert.deepEqual([unhealthy.code, /The disk is full/.test(unhealthy.text)], [1, true]);
  const killed = await smoke({ demo: "exec sleep 600", health: "true" });
  assert.deepEqual([killed.code, /ended with status 143/.test(killed.text)], [1, true]);
});
