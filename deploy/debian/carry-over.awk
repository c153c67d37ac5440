# Given the package's unit and then a hand-made one, prints what the owner has changed, as a drop-in. It exits with 3,
# and prints nothing, if that unit runs Skerry as another user or in another folder.
{ sub(/^[ \t]+/, ""); sub(/[ \t\r]+$/, "") }
/^[#;]/ || /^$/ { next }
/\\$/ { begun = begun substr($0, 1, length($0) - 1) " "; next }
{ $0 = begun $0; begun = "" }
/^\[/ { section = $0; next }
{ sub(/[ \t]*=[ \t]*/, "="); key = substr($0, 1, index($0, "=") - 1) }
NR == FNR { packaged[section $0] = 1; next }
{ last[key] = $0 }
section == "[Install]" || (section $0) in packaged { next }
# How Skerry is started and stopped is the package's affair, since that is what opens the relays.
key ~ /^(Description|Type|NotifyAccess|KillMode|ExecStart|ExecReload)$/ || /^ExecStopPost=.*skerry switch-off$/ { next }
{ kept[section] = kept[section] $0 "\n" }
END {
  if (last["User"] != "User=skerry" || last["WorkingDirectory"] !~ /=\/var\/lib\/skerry\/?$/) exit 3
  # Without these, the owner's unit may have reached data in another place.
  if (!("ProtectHome" in last)) kept["[Service]"] = kept["[Service]"] "ProtectHome=no\n"
  if (!("ProtectSystem" in last)) kept["[Service]"] = kept["[Service]"] "ProtectSystem=no\n"
  if ("[Unit]" in kept) printf "[Unit]\n%s", kept["[Unit]"]
  if ("[Service]" in kept) printf "[Service]\n%s", kept["[Service]"]
}
