"""From an aim to a cascade of stages with parts.

Method: rounding each part on its own would leave every stage a few per cent off. So each stage
gets many good sets of parts, and one set is then picked for each so that their errors cancel.

1. `circuit_choice` lists the circuits that may build each section, and `planning` takes the first
   that works, with its candidates from `stage`, and shares out the gain.
2. `ends` fits the first stage to the source and the last to the load, or adds a buffer.
3. `selection` picks one set for each stage, for the widest worst margin of the whole filter.
   With full centring, `yield_selection` then picks again, for the most boards.

`builder` runs these steps, and lists what it tries after a miss.
"""
