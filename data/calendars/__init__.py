"""An exam office's dates, seats, rules and objective."""
