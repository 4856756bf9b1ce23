"""One module per page, each with a `render()` that reads top to bottom as the user sees it."""
