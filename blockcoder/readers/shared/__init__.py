"""What all readers use: files, encodings, comments, LaTeX, numbers, and what they return."""
