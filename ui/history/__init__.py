"""The History page: demand from past sales, and supplier scores from past deliveries."""
