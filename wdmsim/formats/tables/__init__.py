"""Tables that people type: CSV and workbooks, down to their headings and cells."""
