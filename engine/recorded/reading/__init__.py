"""Read logs from tables, workbooks and GPX tracks into samples."""
