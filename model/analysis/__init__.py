"""What can be worked out from a code's matrices: distance, bounds, cyclic structure."""
