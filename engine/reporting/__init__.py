"""What leaves the product: workbooks and JSON."""
