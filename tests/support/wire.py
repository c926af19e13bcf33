"""A client made of bare ZeroMQ and msgpack, with the numbers that the protocol page gives."""

import msgpack
import zmq

LOGIN, REQUESTS, QUERY, PING, LOGOUT, SCRIPTED = range(1, 7)
WELCOME, REPORTS, REPLY, ERROR = range(20, 24)


class Wire:
    def __init__(self, address, **options):
        self.socket = zmq.Context.instance().socket(zmq.DEALER)
        self.socket.linger = 0
        self.socket.rcvtimeo = 10_000
        for name, value in options.items():
            setattr(self.socket, name, value)
        self.socket.connect(address)
        self.frame = 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def send(self, *frame):
        self.socket.send(msgpack.packb(frame))

    def receive(self):
        """The next frame that is not a heartbeat."""
        while True:
            frame = msgpack.unpackb(self.socket.recv())
            if frame[0] != REPORTS or frame[3]:
                return frame

    def login(self, member, name="s", role=0, cursor=None):
        self.send(LOGIN, 1, member, role, name, 0, cursor)
        welcome = self.receive()
        assert welcome[0] == WELCOME, welcome
        self.frame = welcome[3]
        return welcome

    def send_section(self, key, count, packed):
        self.frame += 1
        self.send(REQUESTS, self.frame, [[key, count, packed]])

    def request(self, key, *messages):
        self.send_section(key, len(messages), msgpack.packb(messages))
        return self.events()

    def events(self):
        frame = self.receive()
        assert frame[0] == REPORTS, frame
        return [event for _, blocks in frame[3] for block in msgpack.unpackb(blocks) for event in block[5]]
