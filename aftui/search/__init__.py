"""From a spec to a board. Each folder is one step, and uses those below it in this list.

- `goals` has the things that a user asks for: a design, a target yield, the comparison, the
  trade-offs, and a cure for a low yield.
- `explore` walks over responses, orders, topologies and tolerances. It starts from the plain
  design, and keeps the boards that no other beats, as `assessment` judges them.
- `cascade` and `ladder` each build one board for one spec, by the steps in `builder`.
- `stage` finds the sets of parts for one stage, and `aim` the curve to find them for.

`existing` makes the board for parts that are already chosen. `tuning` holds the weights.
"""
