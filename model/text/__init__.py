"""A code as text: its equations, its tables and its words."""
