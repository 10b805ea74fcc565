"""A stand-in for an SSH tunnel to the page, which a test can cut and restore."""

import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit


class Tunnel:
    def __init__(self, address):
        self._far_port, self._open, self._sockets = urlsplit(address).port, True, []
        self._listener = socket.create_server(("127.0.0.1", 0))
        near_port = self._listener.getsockname()[1]
        self.address = address.replace(f":{self._far_port}/", f":{near_port}/")
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        self._open = False
        for end in self._sockets:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def restore(self):
        self._open = True

    def close(self):
        self._sockets.append(self._listener)
        self.cut()
        for end in self._sockets:
            end.close()

    def _accept(self):
        with suppress(OSError):
            while near := self._listener.accept()[0]:
                if not self._open:
                    near.close()
                    continue
                far = socket.create_connection(("127.0.0.1", self._far_port))
                self._sockets += [near, far]
                for ends in (near, far), (far, near):
                    threading.Thread(target=_relay, args=ends, daemon=True).start()


def _relay(source, target):
    with suppress(OSError):
        while data := source.recv(65536):
            target.sendall(data)
        target.shutdown(socket.SHUT_WR)
