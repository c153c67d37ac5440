// The command line. Each command's code is imported only when it runs, so that serving carries none of the others.
import { Command, CommanderError, Option } from "commander";
import { DESCRIPTORS } from "../sources/source_types.ts";
import { InputError, Refusal } from "../util/errors.ts";
import { VERSION } from "../version.ts";
import { note } from "./output.ts";
import { withSourceFlags } from "./source_flags.ts";

const SITE = ["--site <id>", "on a display with several sites"] as const;
/** For a flag that may be given several times. */
const repeated = (value: string, before: string[] = []) => [...before, value];
const TIME_HELP = "ISO 8601, Unix time, now or -24h";

function createProgram(): Command {
  const program = new Command("skerry").description("A monitor for off-grid power.").version(VERSION).exitOverride()
    .showHelpAfterError(`Run "skerry --help" or "skerry <command> --help".`);
  const command = (usage: string, description: string) => program.command(usage).description(description);
  const formats = DESCRIPTORS.filter(({ capture }) => capture).map(({ type }) => type);
  const addresses = DESCRIPTORS.flatMap(({ title, scan }) =>
    scan?.schemes ? `  ${title}: ${scan.schemes.map((scheme) => `${scheme}://…`).join(" or ")}` : []
  );

  command("serve", "read the configured devices, keep their history and serve the dashboard")
    .action(async () => (await import("./serve_command.ts")).serveCommand());
  command("demo", "serve a simulated cabin; touches no real config or data")
    .option("--boat", "a yacht at anchor instead")
    .option("--house", "a house with one hybrid inverter instead")
    .action(async (options) => (await import("./demo_command.ts")).demoCommand(options));
  command("init [file]", "write a commented starter config")
    .option("--from-wendy", "print the config that equals the WENDY_ and CHIA_ variables, or write it to the file")
    .action(async (file, options) => (await import("./config_commands.ts")).initCommand(file, options));
  command("setup-code", "print the one-time code with which a new site is set up in the browser")
    .action(async () => (await import("./setup_code_command.ts")).setupCodeCommand());
  command("check [file]", "report every mistake in the config and the environment")
    .action(async (file) => (await import("./config_commands.ts")).checkCommand(file));
  command("schema [type]", "print the JSON Schema of the config, or of one type of source")
    .action(async (type) => (await import("./config_commands.ts")).schemaCommand(type));
  command("health", "print the health of the running Skerry, and fail unless it is saving history")
    .action(async () => (await import("./health_command.ts")).healthCommand());
  command("mcp", "let an assistant read a running Skerry, as an MCP server on standard input and output")
    .option("--url <address>", "its dashboard (default: the one on this machine)")
    .action(async (options) => (await import("./mcp_command.ts")).mcpCommand(options));
  command("undo", "put back the config that was in force before the last change")
    .action(async () => (await import("./config_commands.ts")).undoCommand());
  command("switch-off", "while Skerry is stopped: open every relay that a control has left closed, and every GPIO line")
    .option("--forget", "give up for good on those that cannot be reached")
    .action(async (options) => (await import("./switch_off_command.ts")).switchOffCommand(options));
  command("notify [notifier]", "send a test message through one notifier, or all")
    .action(async (id) => (await import("./notify_command.ts")).notifyCommand(id));
  withSourceFlags(
    "scan",
    command("scan [address]", "list serial ports, Bluetooth devices and sensors, or what is at an address")
      .option("--listen <time>", "how long to listen for Bluetooth devices", "5s"),
  )
    .addHelpText("after", `\nAn address is a serial port, or:\n${addresses.join("\n")}`)
    .action(async (address, options) => (await import("./scan_command.ts")).scanCommand(address, options));
  withSourceFlags(
    "capture",
    command(
      "decode <format> <file>",
      "print the readings in a capture, as a line of JSON each; - reads standard input",
    ),
  )
    .addHelpText("after", `\nThe formats are: ${formats.join(", ")}.`)
    .option("--source <id>", "take the id and settings from this source in the config")
    .action(async (format, file, options) =>
      (await import("./decode_command.ts")).decodeCommand(format, file, options)
    );
  command("import <files...>", "add CSV files, workbooks or Wendy's databases to history")
    .option(...SITE)
    .option("--device <id>", "the device of the columns that name only a quantity")
    .option("--timezone <zone>", "for times without an offset (default: the site's)")
    .addOption(new Option("--date-order <order>", "how to read 01/02/2026").choices(["dmy", "mdy", "ymd"]))
    .addOption(new Option("--decimal <mark>", "how to read 1,234").choices(["point", "comma"]))
    .option("--encoding <name>", "such as windows-1250 (default: detected)")
    .option("--time-column <heading>", "if it has an unusual heading")
    .option("--series-column <heading>", "a column that says which series a row is of, or none", repeated)
    .option("--sheet <name>", "of a workbook that has several")
    .option("--map <column=metric>", "store a column as this metric, or on this device", repeated)
    .option("--unit <column=unit>", "the unit that a column is in", repeated)
    .option("--meaning <[column=]meaning>", "counter, daily-counter, amount, reading or changes", repeated)
    .option("--skip <column>", "leave a column out; in all of these, * is any text", repeated)
    .option("--period <length>", "of amounts, such as 15min, hour, day or month (default: as the rows show)")
    .option("--period-end", "an amount's time is the end of its period")
    .option("--overwrite", "replace what Skerry itself has measured")
    .option("--dry-run", "only report what would be imported; this works while Skerry runs")
    .action(async (files, options) => (await import("./import_command.ts")).importCommand(files, options));
  command("imports", "list the imports that history holds, or take one back")
    .option(...SITE)
    .option("--take-back <number>", "put history back as it was without this import")
    .action(async (options) => (await import("./imports_command.ts")).importsCommand(options));
  command("export", "print history as CSV")
    .option(...SITE)
    .option("--metrics <ids>", "separated by commas; wind.* is all of a device's (default: all)")
    .option("--from <time>", `included: ${TIME_HELP}`)
    .option("--to <time>", "excluded")
    .option("--units", "put each metric's unit in its heading")
    .action(async (options) => (await import("./export_command.ts")).exportCommand(options));
  command("forget", "delete the values in a range of time, such as those stamped by a wrong clock")
    .option(...SITE)
    .requiredOption("--from <time>", `included: ${TIME_HELP}`)
    .requiredOption("--to <time>", "excluded")
    .option("--metrics <ids>", "separated by commas (default: all)")
    .option("--yes", "delete them; without this, only count them")
    .action(async (options) => (await import("./forget_command.ts")).forgetCommand(options));
  command("rename <old> <new>", "move a device's history to another id, and join it with what that id has")
    .option(...SITE)
    .option("--force", "join them even if both have values for the same seconds; those of the new id stay")
    .action(async (old, id, options) => (await import("./rename_command.ts")).renameCommand(old, id, options));
  command("backup [folder]", "copy history and config into a new backup in a folder, also while Skerry runs")
    .action(async (folder) => (await import("./backup_commands.ts")).backupCommand(folder));
  command("restore <backup>", "verify a backup and put it in place, keeping what it replaces")
    .option("--verify", "only verify it")
    .action(async (backup, options) => (await import("./backup_commands.ts")).restoreCommand(backup, options));
  command("accept <site> [code]", "on a display: let a new machine send for a site, in place of the earlier one")
    .action(async (site, code) => (await import("./accept_command.ts")).acceptCommand(site, code));
  return program;
}

/** Runs a command line, and gives the exit code: 0 done, 1 could not be done, 2 bad usage, config or input. */
export async function run(args: string[]): Promise<number> {
  try {
    await createProgram().parseAsync(args, { from: "user" });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode ? 2 : 0;
    // The reader has seen enough, as with `skerry export | head`.
    if (error instanceof Deno.errors.BrokenPipe) return 0;
    if (!(error instanceof InputError || error instanceof Refusal)) throw error;
    note(error.message);
    return error instanceof InputError ? 2 : 1;
  }
}
