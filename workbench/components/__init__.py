"""The parts of a page that run in the browser. They need no build step and no network."""
