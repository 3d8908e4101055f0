"""Files: the template workbook, SKU lists and histories, and result sheets."""
