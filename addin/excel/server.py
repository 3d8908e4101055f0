"""The Python that Excel starts: `pythonw -E -P -m addin.excel.server CLASS_ID`."""

import sys

from addin.excel.xlwings_api import serve

if __name__ == "__main__":
    serve(sys.argv[1])
