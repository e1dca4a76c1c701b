"""Words, numbers and names as users type and read them."""
