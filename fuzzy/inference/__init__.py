"""From a controller and its inputs to its outputs: packing, the compiled kernel and explanation."""
