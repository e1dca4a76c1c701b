"""What users keep: manifests, and the words in a RAM. Neither may ever change its meaning."""
