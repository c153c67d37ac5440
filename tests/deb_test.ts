// What can be checked of the Debian package without installing it. tests/vm installs it.
import assert from "node:assert/strict";
import { exists } from "../lib/util/files.ts";
import { VERSION } from "../lib/version.ts";
import { ROOT } from "../scripts/files.ts";
import { run, tempFolder, testWith, until } from "./support/helpers.ts";
import { Site } from "./support/site.ts";

const read = (path) => Deno.readTextFileSync(path);
const UNIT = read(`${ROOT}/deploy/skerry.service`);
const ARCHITECTURE = Deno.build.arch === "aarch64" ? "arm64" : "amd64";
const unless = Deno.build.os === "linux" ? undefined : "it needs Linux";

async function outputOf(...line) {
  const { code, text } = await run(line, { cwd: ROOT });
  assert.equal(code, 0, text);
  return text;
}

testWith({ tools: ["dpkg", "systemd"], unless }, "deno task package makes a package", async (t) => {
  using folder = tempFolder();
  const build = (umask) =>
    outputOf(
      ...["sh", "-c", `umask ${umask}; exec "$@"`, "sh", Deno.execPath(), "run", "-A", "-q", "scripts/package.ts"],
      ...["--fast", "--arch", ARCHITECTURE, "--out", `${folder.path}/${umask}`],
    );
  await Promise.all(["022", "077"].map(build));
  const [deb, other] = ["022", "077"].map((umask) => `${folder.path}/${umask}/skerry_${ARCHITECTURE}.deb`);
  const tree = `${folder.path}/tree`;
  await outputOf("dpkg-deb", "--raw-extract", deb, tree);

  await t.step("that is the same whatever the umask, and holds only root's files under /usr", async () => {
    await outputOf("cmp", deb, other);
    const entries = (await outputOf("dpkg-deb", "--contents", deb)).trim().split("\n").slice(1);
    assert.deepEqual(entries.filter((line) => !/^(-rw-r--r--|[-d]rwxr-xr-x) root\/root .* \.\/usr\//.test(line)), []);
    await outputOf("sh", "-c", `cd "$0" && md5sum --quiet --check DEBIAN/md5sums`, tree);
  });

  await t.step("that runs on its own Deno, of the version that the project names", async () => {
    const { optionalDependencies } = JSON.parse(read(`${ROOT}/package.json`));
    const [name, version] = (await outputOf(`${tree}/usr/lib/skerry/runtime/deno`, "--version")).split(" ");
    assert.deepEqual([name, version], ["deno", optionalDependencies.deno]);
    const command = ["env", "PATH=/usr/bin:/bin", `${tree}/usr/lib/skerry/bin/skerry`, "--version"];
    assert.equal(await outputOf(...command), `${VERSION}\n`);
  });

  await t.step("whose units are valid, and whose scripts name only files that it has", async () => {
    const units = ["skerry.service", "skerry-announce.path", "skerry-announce.service"]
      .map((name) => `${tree}/usr/lib/systemd/system/${name}`);
    const scripts = ["DEBIAN/postinst", "DEBIAN/prerm", "usr/bin/skerry", "usr/lib/skerry/announce"];
    const text = [...units, ...scripts.map((path) => `${tree}/${path}`)].map(read).join("\n");
    assert.deepEqual(text.match(/\/usr\/(lib|share)\/[\w./-]+/g).filter((path) => !exists(tree + path)), []);
    // A bare name would find an older Skerry in /usr/local.
    assert.doesNotMatch(text, /^Exec\w+=\W?skerry/m);
    for (const unit of units) Deno.writeTextFileSync(unit, read(unit).replaceAll("/usr/lib/", `${tree}/usr/lib/`));
    const verdict = await outputOf("systemd-analyze", "verify", "--man=no", ...units);
    assert.deepEqual(verdict.split("\n").filter((line) => line.includes("skerry")), []);
  });

  await t.step("with the licences of what is bundled, and not of what only tests use", () => {
    const copyright = read(`${tree}/usr/share/doc/skerry/copyright`);
    for (const name of ["deno", "chart.js", "mqtt", "mqtt-packet"]) {
      assert.match(copyright, RegExp(`^${name} \\d`, "m"));
    }
    assert.doesNotMatch(copyright, /^playwright/m);
  });
});

testWith({ tools: ["shellcheck"] }, "the package's scripts pass ShellCheck", async () => {
  const scripts = ["skerry", "announce", "join-groups", "unit.sh", "postinst", "prerm", "postrm"];
  assert.equal(await outputOf("shellcheck", "-x", ...scripts.map((name) => `deploy/debian/${name}`)), "");
});

Deno.test("the package carries over what an owner has changed in a unit, but takes over no other site", async () => {
  using folder = tempFolder();
  const carried = (unit) => {
    Deno.writeTextFileSync(`${folder.path}/unit`, unit);
    return run(["awk", "-f", "deploy/debian/carry-over.awk", "deploy/skerry.service", `${folder.path}/unit`], {
      cwd: ROOT,
    });
  };
  assert.deepEqual(await carried(UNIT.replace(/^ExecReload=.*/m, "ExecReload=kill -HUP $MAINPID")), {
    code: 0,
    text: "",
  });
  const changed = UNIT.replace("ProtectHome=yes", "Environment = A=1 \\\n# between\n  B=2\r")
    .replace("[Unit]", "[Unit]\nRequiresMountsFor=/home/data").replace("=skerry serve", "=/usr/local/bin/skerry serve");
  assert.deepEqual(await carried(changed), {
    code: 0,
    text: "[Unit]\nRequiresMountsFor=/home/data\n[Service]\nEnvironment=A=1  B=2\nProtectHome=no\n",
  });
  for (const [ours, theirs] of [["User=skerry", "User=pi"], ["User=skerry", ""], ["=/var/lib/skerry", "=/srv/hut"]]) {
    assert.deepEqual(await carried(UNIT.replace(ours, theirs)), { code: 3, text: "" });
  }
});

testWith({ unless }, "a command is given the unit's variables, below its own", async () => {
  using folder = tempFolder();
  Deno.writeTextFileSync(`${folder.path}/a b`, `# D=no\nB=early\n B = "late one" \nC=file\nnot a line\n`);
  const script = `. deploy/debian/unit.sh
    unit_property() {
      if [ "$1" = Environment ]; then echo '"A=two \\$words" B=unit'; else echo "$0/a b (ignore_errors=no)"; fi
    }
    export_unit_environment; printenv A B C; echo "\${D:-}"`;
  assert.equal(await outputOf("env", "C=own", "sh", "-euc", script, folder.path), "two $words\nlate one\nown\n\n");
});

Deno.test("Skerry writes down where it listens, for the package to announce", async () => {
  using folder = tempFolder();
  await using site = new Site({}, { SKERRY_ADDRESS_FILE: `${folder.path}/address` });
  await site.start();
  const line = await until("it is written", () => exists(`${folder.path}/address`) && read(`${folder.path}/address`));
  assert.equal(line, `127.0.0.1 ${new URL(site.server.url).port} standalone\n`);
});
