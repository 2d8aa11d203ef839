"""Writing a Word file: template, styles, fields, tables and equations."""
