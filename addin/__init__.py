"""The ways in: cell functions, Excel, Calc and the command line."""
