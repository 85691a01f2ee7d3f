"""What is shown of each kind of result, and any run as one HTML page or as a workbook."""
