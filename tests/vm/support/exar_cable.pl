# Plays EPEver's USB cable, with a Tracer at 13.2 V behind it, through the kernel's USB/IP host controller.
# The Tracer hears nothing unless the chip is at 115200 baud and raises its direction pin while it sends.
use strict;
use warnings;

my ($GPIO_MODE, $RS485_ACTIVE_HIGH) = (0xc0c, 0x0b);
my %tracer = (0x3104 => 1320, 0x311a => 80);
my $interfaces = pack "H*", join "", qw(
  090400000102020100 0524001001 04240206 0524060001 0524010101 07058503400002
  09040100020a000000 07050402400000 07058402400000
);
my %descriptors = (
  1 => pack("H*", "1201100102000040e2041114020000000001"),
  2 => pack("CCvC5", 9, 2, 9 + length $interfaces, 2, 1, 0, 0x80, 47) . $interfaces,
);

socketpair(my $host, my $kernel, 1, 1, 0) or die $!;
open(my $attach, ">", "/sys/devices/platform/vhci_hcd.0/attach") or die $!;
print $attach "0 ", fileno $kernel, " 1 2";
close $attach or die $!;
close $kernel;

sub take {
  my $bytes = "";
  sysread($host, $bytes, $_[0] - length $bytes, length $bytes) or exit while length $bytes < $_[0];
  return $bytes;
}

sub complete {
  my ($id, $status, $length, $data) = @_;
  syswrite $host, pack("N2 x12 l> N x20", 3, $id, $status, $length) . $data;
}

sub with_crc {
  my $crc = 0xffff;
  for my $byte (unpack "C*", $_[0]) {
    $crc ^= $byte;
    $crc = $crc & 1 ? $crc >> 1 ^ 0xa001 : $crc >> 1 for 1 .. 8;
  }
  return $_[0] . pack "v", $crc;
}

sub tracer_reply {
  my ($unit, $code, $address, $count) = unpack "CCnn", $_[0];
  return "" if $unit != 1;
  return with_crc(pack "C3", 1, $code | 0x80, 2) if $code != 4 || $address < 0x3000;
  return with_crc(pack "C3n*", 1, 4, 2 * $count, map { $tracer{$address + $_} // 0 } 0 .. $count - 1);
}

my (%registers, @reads);
my ($baud, $unread) = (0, "");
while (1) {
  my ($command, $id, $is_in, $endpoint, $unlinked, $length, $type, $request, $value, $index) =
    unpack "N2 x4 N4 x12 CCvv", take(48);
  if ($command == 2) {
    @reads = grep { $_ != $unlinked } @reads;
    syswrite $host, pack("N2 x12 l> x24", 4, $id, -104);
    next;
  }
  my $data = $is_in ? "" : take($length);
  if ($endpoint) {
    push @reads, $id if $is_in && $endpoint == 4;
    my $is_heard = $baud == 115200 && (($registers{$GPIO_MODE} // 0) & 0xf) == $RS485_ACTIVE_HIGH;
    $unread .= tracer_reply($data) if !$is_in && $is_heard && length $data == 8;
    complete($id, 0, $length, "") unless $is_in;
  } elsif ($is_in) {
    my $answer = $type == 0xc0 ? pack("v", $registers{$index} // 0) : $request == 6 ? $descriptors{$value >> 8} : undef;
    my $part = substr $answer // "", 0, $length;
    complete($id, defined $answer ? 0 : -32, length $part, $part);
  } else {
    $registers{$index} = $value if $type == 0x40;
    $baud = unpack "V", $data if $type == 0x21 && $request == 0x20;
    complete($id, 0, $length, "");
  }
  while (@reads && length $unread) {
    my $packet = substr $unread, 0, 64, "";
    complete(shift @reads, 0, length $packet, $packet);
  }
}
