"""While tests run, refuses any connection or look-up beyond loopback, and writes it down.

Python imports this by itself wherever its folder is on PYTHONPATH.
"""

import ipaddress
import os
import socket
import sys
from pathlib import Path

RECORD = "SEBAPP_TEST_REFUSED"


def _is_local(host):
    host = host.decode() if isinstance(host, bytes) else host
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host in (None, "", "localhost", socket.gethostname())
    return address.is_loopback or address.is_unspecified


def _watch(event, arguments):
    if event == "socket.getaddrinfo":
        host = arguments[0]
    elif event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if RECORD in os.environ and not _is_local(host):
        with Path(os.environ[RECORD]).open("a") as record:
            print(event, host, file=record)
        raise PermissionError(f"tests connect to loopback only, not to {host}")


sys.addaudithook(_watch)
