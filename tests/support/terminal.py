"""A program in a real pseudo-terminal, with an emulator to read its screen."""

import fcntl
import os
import select
import signal
import struct
import subprocess
import sys
import termios
import time
from pathlib import Path

import pyte

PROGRAM = os.environ.get("AFTUI_PROGRAM") or str(Path(sys.executable).with_name("aftui"))


class Terminal:
    def __init__(self, command, size=(80, 24), folder=None, **variables):
        self.screen = pyte.Screen(*size)
        self.stream = pyte.ByteStream(self.screen)
        self.received = b""
        self._fed = 0
        self.line, other_end = os.openpty()
        fcntl.ioctl(self.line, termios.TIOCSWINSZ, struct.pack("4H", size[1], size[0], 0, 0))
        plain = {
            k: v
            for k, v in os.environ.items()
            if not k.startswith(("LC_", "NO_COLOR", "COLUMNS", "LINES"))
        }
        self.process = subprocess.Popen(
            command,
            stdin=other_end,
            stdout=other_end,
            stderr=other_end,
            cwd=folder,
            env=plain | {"TERM": "xterm-256color", "LANG": "C.UTF-8"} | variables,
            start_new_session=True,
        )
        os.close(other_end)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGKILL)
        self.process.wait()
        os.close(self.line)

    def send(self, keys):
        os.write(self.line, keys.encode())

    def read(self, seconds):
        """What arrives first within this time."""
        if not select.select([self.line], [], [], seconds)[0]:
            return b""
        try:
            data = os.read(self.line, 1 << 16)
        except OSError:  # the program has ended
            return b""
        self.received += data
        return data

    def drain(self, quiet=0.3):
        while self.read(quiet):
            pass

    @property
    def text(self):
        self.stream.feed(self.received[self._fed :])
        self._fed = len(self.received)
        return "\n".join(self.screen.display)

    def expect(self, words):
        deadline = time.monotonic() + 60
        while words not in self.text:
            assert time.monotonic() < deadline, f"{words!r} never showed:\n{self.text}"
            self.read(0.1)

    def exit_status(self):
        deadline = time.monotonic() + 60
        while self.process.poll() is None and time.monotonic() < deadline:
            self.read(0.1)
        return self.process.poll()
