"""What people read: the closing summary, the report, one asset's explanation, the workbook."""
