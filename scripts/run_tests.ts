// Installs the tools that tests need, runs the tests, and ends with one line of totals. Arguments go to `deno test`.
import { deno } from "./files.ts";
import { installLine, installTools } from "./tools.ts";

const missing = installTools([
  "chromium",
  "socat",
  "pymodbus",
  "caddy",
  "mosquitto",
  "mosquitto-clients",
  "aiosmtpd",
  "openssl",
  "dbus",
  "dbusmock",
  "python",
  "gpiod",
  "ffmpeg",
  "shellcheck",
  "dpkg",
  "docker-compose",
  "systemd",
  "prometheus",
  "victoria-metrics",
]);
const advice = `Not installed: ${missing.join(", ")}. To run every test: ${installLine(missing)}`;
if (missing.length && Deno.env.get("CI")) {
  console.log(`${advice}\n0 passed, ${missing.length} failed`);
  Deno.exit(1);
}

const report = Deno.makeTempFileSync({ suffix: ".xml" });
// End-to-end tests mostly wait, so more run at once than there are cores.
Deno.env.set("DENO_JOBS", Deno.env.get("DENO_JOBS") ?? "4");
const succeeded = await deno("test", "-A", "--no-check", "--parallel", `--junit-path=${report}`, ...Deno.args);
const xml = Deno.readTextFileSync(report);
Deno.removeSync(report);

const count = (pattern: RegExp) => xml.match(pattern)?.length ?? 0;
const skipped = count(/<skipped/g);
const failedTests = count(/<(failure|error)[ >]/g);
if (missing.length) console.log(advice);
console.log(
  `${count(/<testcase /g) - skipped - failedTests} passed, ${failedTests || Number(!succeeded)} failed` +
    (skipped ? `, ${skipped} skipped` : ""),
);
Deno.exit(succeeded ? 0 : 1);
