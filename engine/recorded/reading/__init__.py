"""Log files into samples: tables, workbooks and GPX."""
