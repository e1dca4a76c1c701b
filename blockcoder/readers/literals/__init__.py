"""The one parser of matrix literals, such as `np.array([[1, 0], [0, 1]])`, for every reader.

brackets.py      pairs the brackets of a text, and splits it into tokens
parser.py        turns an expression into an array, or refuses it
entries.py       where the entries of a list part, and their labels
calls.py         the calls that only set an array's type or shape
arrays.py        the values that the parser gives
statements.py    finds the expression around a literal in a text that has no known grammar
declarations.py  the sizes and directions that a declaration gives an array
"""
