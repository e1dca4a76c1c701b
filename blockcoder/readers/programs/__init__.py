"""Programs and data files: each reader gives definitions, of which `choice` takes one."""
