"""Networks of small cells, and the ways to build and reshape them."""
