"""Text with no grammar: a matrix among titles and prose.

markup.py takes out comments, prompts, LaTeX and HTML. tables.py finds rows without brackets, and
bracketed.py rows in them; each gives the blocks of blocks.py. page.py chooses one, and accounts for
the rest of the text.
"""
