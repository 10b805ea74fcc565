"""A stand-in for an SSH tunnel to the page, which a test can delay, cut and restore."""

import socket
import threading
import time
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from urllib.parse import urlsplit


class Tunnel:
    def __init__(self, address):
        self.delay_s = 0  # In each direction.
        self._answers_pass = threading.Event()
        self._answers_pass.set()
        self._far_port, self._open, self._sockets = urlsplit(address).port, True, []
        self._listener = socket.create_server(("127.0.0.1", 0))
        near_port = self._listener.getsockname()[1]
        self.address = address.replace(f":{self._far_port}/", f":{near_port}/")
        _in_thread(self._accept)

    @contextmanager
    def answers_held(self):
        """Delay all that the server sends until the block ends, however slow the machine is."""
        self._answers_pass.clear()
        try:
            yield
        finally:
            self._answers_pass.set()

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
                for source, target in (near, far), (far, near):
                    under_way = SimpleQueue()
                    _in_thread(self._receive, source, under_way)
                    _in_thread(self._deliver, under_way, target, target is near)

    def _receive(self, source, under_way):
        with suppress(OSError):
            while data := source.recv(65536):
                under_way.put((time.monotonic() + self.delay_s, data))
        under_way.put(None)

    def _deliver(self, under_way, target, is_answer):
        with suppress(OSError):
            for due, data in iter(under_way.get, None):
                time.sleep(max(0, due - time.monotonic()))
                if is_answer:
                    self._answers_pass.wait()
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)


def _in_thread(function, *arguments):
    threading.Thread(target=function, args=arguments, daemon=True).start()
