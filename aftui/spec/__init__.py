"""The options, declared once, with their parsers and validation. Pure Python: no numpy."""
