# shellcheck shell=sh
# What the package's scripts need to know of the service, with whatever its owner has added to the unit.

OWN_UNIT=/etc/systemd/system/skerry.service

has_systemd() { [ -d /run/systemd/system ]; }

unit_property() {
  if has_systemd; then systemctl show --value --property "$1" skerry.service 2>/dev/null || true; fi
}

unit_user() {
  set -- "$(unit_property User)"
  if has_systemd && has_handmade_unit; then echo "${1:-root}"; else echo "${1:-skerry}"; fi
}

unit_folder() {
  # A leading ! says that the folder may be missing.
  set -- "$(unit_property WorkingDirectory | sed -n 's|^!\{0,1\}/|/|p')"
  echo "${1:-/var/lib/skerry}"
}

# Whether a unit in /etc hides the package's, and starts another Skerry than the package's.
has_handmade_unit() { [ -f "$OWN_UNIT" ] && ! grep -q '^ExecStart=.*/usr/lib/skerry/' "$OWN_UNIT"; }

# Exports the unit's variables, but for those that are set already.
export_unit_environment() {
  # Files win over Environment=, and a later line over an earlier one, so they are read backwards.
  while IFS= read -r line; do export_unless_set "$line"; done <<END
$(unit_property EnvironmentFiles | sed 's/ (ignore_errors=[a-z]*)$//' | while IFS= read -r file; do
    if [ -r "$file" ]; then cat "$file" && echo; fi
  done | sed -E "s/^[[:space:]]+|[[:space:]]+\$//g; s/^(\w+)[[:space:]]*=[[:space:]]*/\1=/; s/^(\w+=)([\"'])(.*)\2\$/\1\3/" | tac)
END
  # systemctl quotes these for a shell.
  eval "set -- $(unit_property Environment)"
  for line; do export_unless_set "$line"; done
}

export_unless_set() {
  case ${1%%=*} in "$1" | '' | [0-9]* | *[!A-Za-z0-9_]* | SKERRY_ADDRESS_FILE) return ;; esac
  printenv "${1%%=*}" >/dev/null || export "${1?}"
}

# Sets host, port and role to what the running Skerry has written down, or fails. Root acts on them, so they are checked.
read_address() {
  # shellcheck disable=SC2046 # It is three words.
  set -- $(timeout 5 head -c 400 /run/skerry/address 2>/dev/null | grep -Exm1 '[[:alnum:]_.:%-]+ [0-9]{1,5} [a-z]+')
  # shellcheck disable=SC2034 # They are for the caller.
  [ $# = 3 ] && host=$1 port=$2 role=$3
}

is_loopback() {
  case $1 in 127.* | ::1 | localhost) true ;; *) false ;; esac
}
