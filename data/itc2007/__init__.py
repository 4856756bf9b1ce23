"""The files of the examination track of the second International Timetabling Competition."""
