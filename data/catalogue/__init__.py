"""The public benchmarks: their facts, and how their files get here."""
