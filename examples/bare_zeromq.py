"""A client with no SDK, from docs/protocol.md: it logs in, enters an order, cancels it, and logs out."""

import secrets
import sys
from pathlib import Path
from typing import Any

import msgpack
import zmq

ADDRESS = sys.argv[1] if len(sys.argv) > 1 else "strikeline-data"
LOGIN, REQUESTS, LOGOUT, WELCOME, REPORTS, ERROR = 1, 2, 5, 20, 21, 23
ORDER, CANCEL = 1, 2
EVENTS = {1: "accepted", 2: "rejected", 3: "fill", 4: "cancelled"}
MEMBER, BUY, CUSTOMER = 0, 0, 0
SERIES = "ECHO270115C00018000"

socket = zmq.Context().socket(zmq.DEALER)
socket.rcvtimeo, socket.linger = 5_000, 500
socket.connect(ADDRESS if "://" in ADDRESS else f"ipc://{Path(ADDRESS).resolve()}/sockets/gateway")


def receive(code: int) -> list[Any]:
    while (frame := msgpack.unpackb(socket.recv()))[0] != code:
        if frame[0] == ERROR:
            sys.exit(frame[2])
    return frame


socket.send(msgpack.packb([LOGIN, 1, "BARE", MEMBER, secrets.token_hex(8)]))
last_frame = receive(WELCOME)[3]

requests = [[ORDER, SERIES, "a1", BUY, 10, 500, CUSTOMER], [CANCEL, SERIES, "a1"]]
socket.send(msgpack.packb([REQUESTS, last_frame + 1, [["ECHO", len(requests), msgpack.packb(requests)]]]))
events = []
while len(events) < len(requests):
    for _recipient, blocks in receive(REPORTS)[3]:
        events += [event for block in msgpack.unpackb(blocks) for event in block[5]]
print(*(f"{EVENTS.get(event[0])} {event[4]}" for event in events), sep=", ")

socket.send(msgpack.packb([LOGOUT]))
socket.close()
