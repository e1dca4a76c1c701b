"""From a request to a code. The commands and `select` both come this way.

request.py     what can be asked for, and which options go together
sources.py     the code that a request starts from: a size, a name, a polynomial or a file
adjusting.py   shortening, what it corrects, interleaving and its offset
resolving.py   those steps in order, and `select`
"""
