"""The circuits: for each, a drawing (which is its netlist) and its design equations."""
