"""A pseudo-terminal, and what a person would see on it."""

import os
import threading


class Terminal:
    """Hand `device` to a process. Leaving the block waits until all that hold it have ended."""

    def __init__(self):
        self.keyboard, self.device = os.openpty()
        self.written = ""
        self.changed = threading.Condition()
        self.reader = threading.Thread(target=self.read, daemon=True)

    def __enter__(self):
        self.reader.start()
        return self

    def __exit__(self, *_):
        os.close(self.device)
        self.reader.join(120)
        os.close(self.keyboard)

    def read(self):
        try:
            while more := os.read(self.keyboard, 1 << 16):
                with self.changed:
                    self.written += more.decode("latin-1")
                    self.changed.notify_all()
        except OSError:  # Linux's way to say that the other side is closed
            pass

    def wait_for(self, text):
        with self.changed:
            assert self.changed.wait_for(lambda: text in self.written, 120), self.written

    def lines(self):
        """After a carriage return, text covers what was there."""
        lines = []
        for line in self.written.split("\n"):
            shown = ""
            for piece in line.split("\r"):
                shown = piece + shown[len(piece) :]
            lines.append(shown.rstrip())
        return lines if lines[-1] else lines[:-1]
