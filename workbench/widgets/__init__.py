"""Small parts of pages: tables, tabs, and files going in and out."""
