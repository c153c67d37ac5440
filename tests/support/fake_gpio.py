#!/usr/bin/python3
"""gpioset and gpioget for a chip that is a folder. Each of libgpiod's versions takes only its own flags."""
import argparse
import os
import signal
import sys

folder, version = os.environ["FAKE_GPIO"], os.environ["FAKE_GPIOD"]
tool = os.path.basename(sys.argv[0])
parser = argparse.ArgumentParser(allow_abbrev=False)
parser.add_argument("--version", action="version", version=f"{tool} (libgpiod) v{version}")
parser.add_argument("--active-low", action="store_true")
if version.startswith("1"):
    parser.add_argument("--mode", default="exit")
    parser.add_argument("chip")
else:
    parser.add_argument("--chip", required=True)
    parser.add_argument("--toggle" if tool == "gpioset" else "--numeric", action="store" if tool == "gpioset" else "store_true")
parser.add_argument("line")
args = parser.parse_args()

if tool == "gpioget":
    sys.exit(print(open(f"{folder}/{args.line}").read()))
line, value = args.line.split("=")
# As on a Pi, the level stays when the line is let go.
with open(f"{folder}/{line}.new", "w") as file:
    file.write(str(int(value) ^ args.active_low))
os.replace(f"{folder}/{line}.new", f"{folder}/{line}")
if args.mode == "signal" if version.startswith("1") else args.toggle != "0":
    signal.pause()
