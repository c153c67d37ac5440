// The Debian tools that tests and benchmarks use.

const onPath = (...names: string[]) => () =>
  names.flatMap((name) => `${Deno.env.get("PATH")}:/usr/sbin`.split(":").map((folder) => `${folder}/${name}`)).find(
    (path) => {
      try {
        return Deno.statSync(path).isFile;
      } catch {
        return false;
      }
    },
  );

/** Debian's own Python, since that is the one that sees Debian's modules. */
const pythonWith = (modules: string) => () =>
  succeeds("/usr/bin/python3", ["-c", `import ${modules}`]) ? "/usr/bin/python3" : undefined;

const TOOLS = {
  "chromium": { packages: ["chromium"], find: onPath("chromium", "chromium-browser", "google-chrome") },
  "socat": { packages: ["socat"], find: onPath("socat") },
  "pymodbus": {
    packages: ["python3-pymodbus", "python3-serial", "python3-serial-asyncio"],
    find: pythonWith("pymodbus, serial_asyncio"),
  },
  "mosquitto": { packages: ["mosquitto"], find: onPath("mosquitto") },
  "mosquitto-clients": { packages: ["mosquitto-clients"], find: onPath("mosquitto_pub") },
  "aiosmtpd": { packages: ["python3-aiosmtpd"], find: pythonWith("aiosmtpd") },
  "openssl": { packages: ["openssl"], find: onPath("openssl") },
  "dbus": { packages: ["dbus"], find: onPath("dbus-daemon") },
  "dbusmock": { packages: ["python3-dbusmock"], find: pythonWith("dbusmock") },

  "python": { packages: ["python3"], find: pythonWith("argparse") },
  "gpiod": { packages: ["gpiod"], find: onPath("gpioset") },
  "ffmpeg": { packages: ["ffmpeg"], find: onPath("ffmpeg") },
  "shellcheck": { packages: ["shellcheck"], find: onPath("shellcheck") },
  "docker-compose": { packages: ["docker-compose"], find: onPath("docker-compose") },
  "systemd": { packages: ["systemd"], find: onPath("systemd-analyze") },
  "prometheus": { packages: ["prometheus"], find: onPath("promtool") },
  "caddy": { packages: ["caddy"], find: onPath("caddy") },
  "victoria-metrics": { packages: ["victoria-metrics"], find: onPath("victoria-metrics") },
  "qemu": { packages: ["qemu-system-x86"], find: onPath("qemu-system-x86_64") },
  "qemu-arm": { packages: ["qemu-system-arm"], find: onPath("qemu-system-aarch64") },
  "qemu-img": { packages: ["qemu-utils"], find: onPath("qemu-img") },
  "mmdebstrap": { packages: ["mmdebstrap", "e2fsprogs"], find: onPath("mmdebstrap") },
  "buildah": { packages: ["buildah"], find: onPath("buildah") },
  "dpkg": { packages: ["dpkg"], find: onPath("dpkg-deb") },
  "cpio": { packages: ["cpio"], find: onPath("cpio") },
};

export type Tool = keyof typeof TOOLS;

function succeeds(command: string, args: string[], output: "null" | "inherit" = "null"): boolean {
  try {
    return new Deno.Command(command, { args, stdin: "null", stdout: "null", stderr: output }).outputSync().success;
  } catch {
    return false;
  }
}

/** The tool's command, or undefined if it is not installed. */
export function findTool(tool: Tool): string | undefined {
  return TOOLS[tool].find();
}

export function installLine(tools: Tool[]): string {
  return `sudo apt-get install ${tools.flatMap((tool) => TOOLS[tool].packages).join(" ")}`;
}

/** Installs what is missing, where that needs no password. Returns what is missing still. */
export function installTools(tools: Tool[]): Tool[] {
  const missing = tools.filter((tool) => !findTool(tool));
  const asRoot = Deno.uid() === 0 ? [] : ["sudo", "-n"];
  const run = (output: "null" | "inherit", ...line: string[]) => {
    const [command, ...args] = [...asRoot, "env", "DEBIAN_FRONTEND=noninteractive", ...line];
    return succeeds(command, args, output);
  };
  if (!missing.length || !run("null", "apt-get", "--version")) return missing;
  console.error(`Installing ${missing.join(", ")}…`);
  run("inherit", "apt-get", "-qq", "update");
  run(
    "inherit",
    "apt-get",
    "-qq",
    "install",
    "-y",
    "--no-install-recommends",
    ...missing.flatMap((tool) => TOOLS[tool].packages),
  );
  // Debian starts these as servers on every interface. Tests start their own, on loopback.
  for (const service of ["caddy", "victoria-metrics", "mosquitto", "prometheus"] as const) {
    if (missing.includes(service)) run("null", "systemctl", "disable", "--now", service);
  }
  return missing.filter((tool) => !findTool(tool));
}
