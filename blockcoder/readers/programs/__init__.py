"""Programs and data files.

python.py, c_family.py and matlab.py each fill a `Program` of program.py with definitions, and
records.py and integers.py do so for data. choice.py takes the one that is meant, from among
those that candidates.py finds, and bits.py turns it into rows of bits.
"""
