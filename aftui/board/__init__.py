"""The board that gets soldered: its stages, what is built around them, and its netlist."""
