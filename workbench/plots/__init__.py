"""One picture per function, returned as a Plotly figure."""
