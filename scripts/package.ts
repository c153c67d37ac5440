// Makes Skerry's Debian packages from dist/, and prints their paths.
import { Command, Option } from "commander";
import { messageOf } from "../lib/util/errors.ts";
import { ARCHITECTURES, buildDeb } from "./package/deb.ts";
import { findTool } from "./tools.ts";

const { arch, out, fast, packageVersion } = new Command("deno task package")
  .addOption(new Option("--arch <names...>", "arm64 is a Pi's").choices(ARCHITECTURES).default(ARCHITECTURES))
  .option("--out <folder>", "where to put them", "packages")
  .option("--fast", "compress lightly")
  .option("--package-version <version>", "in place of Skerry's version with the commit's time and name")
  .parse(Deno.args, { from: "user" }).opts();

try {
  if (!findTool("dpkg")) throw new Error("Making a package needs dpkg-deb. Install dpkg with your system's packages.");
  for (const architecture of arch) {
    console.error(`Making the package for ${architecture}…`);
    console.log(await buildDeb({ architecture, folder: out, isFast: Boolean(fast), version: packageVersion }));
  }
} catch (error) {
  console.error(messageOf(error));
  Deno.exit(1);
}
