"""Any run as one HTML page or as a workbook."""
