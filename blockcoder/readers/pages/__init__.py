"""Text with no grammar: tables and bracketed rows among titles and prose."""
