/**
 * A second host on the guest's network: a network namespace, in which an Avahi of its own answers for NAME.local. The
 * unit NAME-data sends `line` once a second to whoever connects to `port`.
 */
export async function startNeighbour(guest, name, port, line) {
  const unit = (suffix, ...lines) =>
    guest.write(
      `/etc/systemd/system/${name}-${suffix}.service`,
      ["[Service]", `NetworkNamespacePath=/run/netns/${name}`, ...lines].join("\n"),
    );
  await guest.write(`/etc/${name}.conf`, `[server]\nhost-name=${name}\nenable-dbus=no\nuse-ipv6=no\n`);
  await guest.write(`/etc/${name}.sh`, `while printf '%s\\r\\n' '${line}'; do sleep 1; done`);
  await unit(
    "name",
    "TemporaryFileSystem=/run",
    `ExecStart=avahi-daemon --no-chroot --no-rlimits -f /etc/${name}.conf`,
  );
  await unit("data", `ExecStart=socat TCP-LISTEN:${port},fork,reuseaddr "EXEC:sh /etc/${name}.sh"`);
  await guest.run(`ip netns add ${name}
    ip link add lan type veth peer name lan netns ${name}
    ip address add 192.0.2.1/24 dev lan && ip link set lan up
    ip -n ${name} address add 192.0.2.2/24 dev lan && ip -n ${name} link set lan up
    systemctl start avahi-daemon ${name}-name ${name}-data`);
}
