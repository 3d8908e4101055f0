"""The cell functions, free of any host: grids of cell values in, a grid out.

A cell error travels as its name in text, such as "#NUM!". Each host turns that into its own kind.
"""

from addin.cells.catalogue import FUNCTIONS, CellFunction

__all__ = ["FUNCTIONS", "CellFunction"]
