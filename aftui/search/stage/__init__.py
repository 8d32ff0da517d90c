"""The sets of parts that can build one stage.

`chooser` runs the circuit's design equations for hundreds of capacitor values, the resistors are
rounded both ways, and `candidates` ranks the sets by their error (`fit`) and by how much a designer
would dislike them (`part_cost`, and `impedance` for what suits the op-amp and the board).

For example, a Sallen-Key low-pass at 1 kHz with Q 0.707 tries 25 × 25 pairs of capacitors. With
10 nF and 22 nF the equations ask for 7.86 kΩ and 14.6 kΩ. Those round to 7.68 or 7.87 kΩ and to
14.3 or 14.7 kΩ, which makes four candidates. The best 64 of about a thousand are kept.
"""
