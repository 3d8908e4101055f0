"""LibreOffice Calc: an extension inside Calc's own Python, and a worker in ours."""
