"""What a controller is judged on: named cases, and a cost for a controller, a case and a seed."""
