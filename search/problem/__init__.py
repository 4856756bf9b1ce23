"""What is to be timetabled, and the checker that says what a timetable is worth."""
