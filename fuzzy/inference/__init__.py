"""From a controller and its inputs to its outputs: packing, and the compiled kernel."""
