"""The errors that words meet, and what becomes of them."""
