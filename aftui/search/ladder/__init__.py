"""From a spec to a ladder with parts.

1. `scope` says which specs a ladder can build.
2. `aims` lists the curves of the spec's response that keep its limits, and picks the one that the
   spread of real parts suits best.
3. `row` sets the ladder between the stages that its source and its gain call for.
4. `starts` chooses the capacitors, at an impedance that suits the op-amps, and works out the
   resistors that go with them.
5. `rounding` fits those resistors to the aim, and rounds them together so that their errors cancel.
6. `builder` takes, of the sets that meet the spec, the one with the best yield.
"""
