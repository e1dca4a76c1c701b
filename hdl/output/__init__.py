"""From components to the files of a generated folder."""
