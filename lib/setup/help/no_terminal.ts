// Scanners and sources give advice for the command line. Here is the same advice for a form.

const REWORDINGS: [RegExp, string][] = [
  [/To see (what is on it|what is behind it|which): skerry scan \S+/, "Scan it to see $1."],
  [
    /Put its key, which begins with (\w+), into \.env as \w+\./,
    "It needs its key, which begins with $1. VictronConnect shows it under Product info, at Instant Readout.",
  ],
  [/ Put it into \.env as \w+\./, " Type it into the form."],
  [/For other devices, use "type: mqtt" with these keys/, "For other devices on it, add one of the type MQTT"],
  [/Add visit: 1m, and/, "Set Visit to 1m, and"],
  [/If you know it, write the source by hand/, "If you know it, add it by make and model"],
  [/ If Skerry is reading it, stop Skerry first\./, " Close that program, and try again."],
  [
    /Check the address, --baud and --parity, or try a longer --timeout/,
    "Check the wiring, or add it by make and model",
  ],
  [/Check the address, or try a longer --timeout/, "Check the address, or add it by make and model"],
  [/and give its Modbus id with --units/, "or add it by make and model, with its Modbus id"],
  [/set "fingerprint" to what skerry scan prints/, "scan its address, which fills in the fingerprint"],
  [/"skerry scan" tells which/, "A scan of its address tells which"],
  [/To find it: skerry scan (\S+)/, "To find it, scan $1."],
];

export function withoutTerminal(text: string): string {
  return REWORDINGS.reduce((text, [from, to]) => text.replace(from, to), text);
}
