"""Files, archives, delimited text and workbooks, as rows of text."""
