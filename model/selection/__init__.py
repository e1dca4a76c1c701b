"""Which code a request gives. These rules can never change, since stored data depends on them."""
