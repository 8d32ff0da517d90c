"""The terminal app. Nothing that the first paint needs imports numpy."""

import os

# At Textual's default of 60 frames a second, a new plot waits behind the echo of its key.
os.environ.setdefault("TEXTUAL_FPS", "240")
