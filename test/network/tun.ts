import { closeSync, constants, openSync } from 'node:fs';
import { check, libc } from './libc';
import type { Namespace } from './namespace';

const setns = libc.func('int setns(int fd, int kind)');
const ioctl = libc.func('int ioctl(int fd, ulong request, void *argument)');
const CLONE_NEWNET = 0x40000000;
const TUNSETIFF = 0x400454ca;
const IFF_TUN = 0x0001;
const IFF_NO_PI = 0x1000;

/** Browsers treat a device called `tun` as a VPN. */
const DEVICE = 'eth0';

/** A device belongs to the namespace of the thread that opened it. */
function openInside(namespace: Namespace) {
  const home = openSync('/proc/thread-self/ns/net', 'r');
  const there = openSync(`/run/netns/${namespace.name}`, 'r');
  try {
    check(setns(there, CLONE_NEWNET), 'enter a namespace');
    return openSync('/dev/net/tun', constants.O_RDWR | constants.O_NONBLOCK);
  } finally {
    check(setns(home, CLONE_NEWNET), 'leave a namespace');
    closeSync(home);
    closeSync(there);
  }
}

/** Gives `namespace` a network device whose IP packets are read from and written to the result. */
export function openTun(namespace: Namespace, address: string) {
  const fd = openInside(namespace);
  const request = Buffer.alloc(40);
  request.write(DEVICE);
  request.writeUInt16LE(IFF_TUN | IFF_NO_PI, 16);
  check(ioctl(fd, TUNSETIFF, request), 'create a TUN device');
  namespace.ip(
    `address add ${address} dev ${DEVICE}`,
    // With no IPv6 address, and room for any burst, so that only the link model drops packets.
    `link set dev ${DEVICE} addrgenmode none txqueuelen 10000`,
    `link set dev ${DEVICE} up`,
  );
  return fd;
}
