"""Excel for Windows, through xlwings.

Only `udfs`, `ribbon` and `server` import xlwings, and only Excel's own Python loads them: on Windows
that import registers an exit hook which kills any Excel that it cannot attach to.
"""
