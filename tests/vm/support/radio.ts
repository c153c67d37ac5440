/** Its company id in advertisements. */
export const VICTRON = 0x02e1;

/** Two virtual Bluetooth controllers that hear each other. Skerry gets hci0, and hci1 plays the device. */
export class Radio {
  static async start(guest) {
    const address = await guest.run(`modprobe hci_vhci
      systemctl start bluetooth
      systemd-run --quiet --unit radio btvirt -l2
      # The kernel gives up on a controller that a busy guest is slow to answer for.
      until sleep 10; [ $(hciconfig | grep -c 'UP RUNNING') = 2 ]; do systemctl restart radio; done
      hciconfig hci1 | grep -oE '([0-9A-F]{2}:){5}[0-9A-F]{2}'`);
    return Object.assign(new Radio(), { guest, address });
  }

  /** Advertises these bytes as a company's manufacturer data. */
  advertise(company, bytes) {
    const field = [bytes.length + 3, 0xff, company & 255, company >> 8, ...bytes];
    const padded = Uint8Array.from({ length: 32 }, (_, i) => [field.length, ...field][i] ?? 0);
    // LE Set Advertising Enable, and LE Set Advertising Data.
    const command = (code, data) => `hcitool -i hci1 cmd 8 ${code} ${data}`;
    const data = padded.toHex().replace(/../g, "$& ");
    return this.guest.run([command("a", "0"), command("8", data), command("a", "1")].join("\n"));
  }
}
